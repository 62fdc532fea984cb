// Frames, the hello and records. Numbers are safe in JavaScript: they end at 2^53 - 1.
import { createHash } from 'node:crypto'

export const protocol = '/zonecast/1'
const maxFrame = 131072
const tags = { value: 0x01, auth: 0x02, have: 0x03, floor: 0x04, ready: 0x05, nextValue: 0x81, nextAuth: 0x82 }
const maxInline = 32
const digestTicket = 33

// A ticket is kept as its bytes on the wire.
export const anyValue = Buffer.of(34)

const sha256 = (data) => createHash('sha256').update(data).digest()

export const ticketFor = (value) =>
  Buffer.concat(value.length <= maxInline ? [Buffer.of(value.length), value] : [Buffer.of(digestTicket), sha256(value)])

export function hello (mesh) {
  const names = ['protocol', 'shape', 'size', 'zones', 'order', 'history', 'max_value', 'rate', 'window', 'window_bytes']
  const epoch = Buffer.alloc(8)
  epoch.writeBigUInt64BE(BigInt(mesh.epoch))
  return Buffer.concat([Buffer.of(1), Buffer.from(mesh.id, 'hex'), epoch, sha256(names.map((name) => `${name}=${mesh[name]}\n`).join(''))])
}

export function frame (body) {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(body.length)
  return Buffer.concat([length, body])
}

export async function * frames (chunks) {
  let held = Buffer.alloc(0)
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk.subarray()])
    while (held.length >= 4) {
      const length = held.readUInt32BE()
      if (length > maxFrame) throw new Error(`a frame of ${length} bytes`)
      if (held.length < 4 + length) break
      yield held.subarray(4, 4 + length)
      held = held.subarray(4 + length)
    }
  }
}

const number = (n) => n < 128 ? [n] : [n % 128 + 128, ...number(Math.floor(n / 128))]
const bytes = (data) => [...number(data.length), ...data]

function bitSet (places) {
  const set = Buffer.alloc((Math.max(...places) >> 3) + 1)
  for (const i of places) set[i >> 3] |= 1 << (i & 7)
  return set
}

export const hasBit = (set, i) => (set[i >> 3] >> (i & 7) & 1) === 1

export const encode = {
  value: (source, seq, value) => Buffer.from([tags.value, ...number(source), ...number(seq), ...bytes(value)]),
  auth: (source, seq, places, ticket) => Buffer.from([tags.auth, ...number(source), ...number(seq), ...bytes(bitSet(places)), ...ticket]),
  have: (source, next, floor) => Buffer.from([tags.have, ...number(source), ...number(next), ...number(floor)]),
  ready: () => Buffer.of(tags.ready)
}

class Fields {
  constructor (body) { this.rest = body }

  take (length) {
    if (length > this.rest.length) throw new Error('a record is cut short')
    const taken = this.rest.subarray(0, length)
    this.rest = this.rest.subarray(length)
    return taken
  }

  number () {
    const [low] = this.take(1)
    return low < 128 ? low : low - 128 + 128 * this.number()
  }

  bytes () { return this.take(this.number()) }

  ticket () {
    const [kind] = this.rest
    if (kind <= maxInline) return this.take(1 + kind)
    if (kind === digestTicket) return this.take(1 + 32)
    if (kind === anyValue[0]) return this.take(1)
    throw new Error(`a ticket of kind ${kind}`)
  }

  record (previous) {
    const [tag] = this.take(1)
    switch (tag) {
      case tags.value: return { kind: 'value', source: this.number(), seq: this.number(), value: this.bytes() }
      case tags.auth: return { kind: 'auth', source: this.number(), seq: this.number(), zones: this.bytes(), ticket: this.ticket() }
      case tags.have: return { kind: 'have', source: this.number(), next: this.number(), floor: this.number() }
      case tags.floor: return { kind: 'floor', source: this.number(), floor: this.number(), zones: this.bytes() }
      case tags.ready: return { kind: 'ready' }
    }
    if (tag === tags.nextValue && previous?.kind === 'value') return { ...previous, seq: previous.seq + 1, value: this.bytes() }
    if (tag === tags.nextAuth && previous?.kind === 'auth') return { ...previous, seq: previous.seq + 1, ticket: this.ticket() }
    throw new Error(`a record with tag ${tag} after ${previous?.kind}`)
  }
}

export function * decode (body) {
  for (let fields = new Fields(body), record; fields.rest.length > 0;) yield record = fields.record(record)
}
