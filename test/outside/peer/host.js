// The libp2p side: who the node is, and a stream to each neighbour.
import { readFileSync } from 'node:fs'
import { setTimeout as pause } from 'node:timers/promises'
import { noise } from '@chainsafe/libp2p-noise'
import { yamux } from '@chainsafe/libp2p-yamux'
import { generateKeyPairFromSeed } from '@libp2p/crypto/keys'
import { tcp } from '@libp2p/tcp'
import { multiaddr } from '@multiformats/multiaddr'
import { createLibp2p } from 'libp2p'

const redialMillis = 200

const overTCP = (address) => `/ip4/${address.replace(':', '/tcp/')}`

export async function createHost (keyFile, listen) {
  const [, , seed] = readFileSync(keyFile, 'utf8').trim().split(' ')
  return createLibp2p({
    privateKey: await generateKeyPairFromSeed('Ed25519', Buffer.from(seed, 'base64')),
    addresses: { listen: [overTCP(listen)] },
    transports: [tcp()],
    connectionEncrypters: [noise()],
    streamMuxers: [yamux()],
    connectionMonitor: { enabled: false } // it pings, and a node speaks only its own protocol
  })
}

// Calls serve with each stream to a neighbour, whichever end has to dial.
export async function keepLinked (host, protocol, neighbours, serve) {
  const attempt = async (neighbour, opening) => {
    let stream
    try {
      await serve(neighbour, stream = await opening)
    } catch (error) {
      if (stream) console.error(`link to ${neighbour.node}: ${error.message}`)
    }
    stream?.abort(new Error('the link has ended'))
  }
  await host.handle(protocol, ({ stream, connection }) => {
    const neighbour = neighbours.find((q) => !q.dial && q.peer === connection.remotePeer.toString())
    if (neighbour) attempt(neighbour, stream)
    else connection.abort(new Error('not a neighbour that dials'))
  })
  neighbours.filter((q) => q.dial).forEach(async (neighbour) => {
    for (;; await pause(redialMillis)) {
      await attempt(neighbour, host.dialProtocol(multiaddr(`${overTCP(neighbour.address)}/p2p/${neighbour.peer}`), protocol))
    }
  })
}
