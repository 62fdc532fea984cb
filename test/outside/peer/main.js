// Takes a node's place in a mesh:
//
//   node main.js NODE_FOLDER [--never-accept]
//
// It publishes each line of standard input, and prints each value that it
// accepts after the name of its source. With --never-accept it only passes
// authorisations on.
//
// It is for short tests over IPv4. It keeps every value, in memory only, so it
// has no use for floors, and it does not pace what it publishes.
import { readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { PassThrough } from 'node:stream'
import { parse } from 'smol-toml'
import { createHost, keepLinked } from './host.js'
import { Link } from './link.js'
import { Source } from './source.js'
import { Torus } from './torus.js'
import { decode, frames, hello, protocol } from './wire.js'

const heartbeatMillis = 2000

const [folder, mode] = process.argv.slice(2)
const { node, listen, mesh, neighbours } = parse(readFileSync(`${folder}/node.toml`, 'utf8'))
const torus = new Torus(mesh)
const self = torus.number(node)
const myCtr = [...torus.zones()].filter((zone) => zone.border.has(self))
const sources = Array.from({ length: torus.rows * torus.columns }, (_, number) => new Source(number, myCtr, mesh.window))
const links = new Set()

function advance (source) {
  for (let value; mode !== '--never-accept' && (value = source.acceptable());) {
    source.accept(value)
    console.log(`${torus.name(source.number)} ${value}`)
  }
  for (const link of links) link.update(source)
}

function receive (link, record) {
  if (record.kind === 'ready') {
    link.ready = true
    return
  }
  const source = sources[record.source]
  if (!source) throw new Error(`there is no source ${record.source}`)
  if (record.source !== self) link.deliver(source, record)
  if (record.source !== self || record.kind === 'have') link.note(source, record)
}

async function serve (neighbour, stream) {
  const link = new Link(torus.number(neighbour.node), myCtr, mesh, new PassThrough())
  const heartbeat = setInterval(() => link.send(Buffer.alloc(0)), heartbeatMillis)
  try {
    stream.sink(link.output).catch((error) => stream.abort(error))
    const incoming = frames(stream.source)
    const mine = hello(mesh)
    link.send(mine)
    const { value: theirs } = await incoming.next()
    if (!theirs?.subarray(0, mine.length).equals(mine)) throw new Error('the hellos differ')
    link.open(sources)
    links.add(link)
    for await (const body of incoming) {
      for (const record of decode(body)) receive(link, record)
      sources.forEach(advance)
    }
  } finally {
    clearInterval(heartbeat)
    links.delete(link)
  }
}

const host = await createHost(`${folder}/key`, listen)
await keepLinked(host, protocol, neighbours.map((q) => ({ ...q, dial: self < torus.number(q.node) })), serve)

for await (const line of createInterface({ input: process.stdin })) {
  sources[self].accept(Buffer.from(line))
  advance(sources[self])
}
