// What the node knows of one source: the values accepted, and the open slots.
import { anyValue, ticketFor } from './wire.js'

export class Source {
  log = []
  slots = new Map()

  constructor (number, myCtr, window) {
    Object.assign(this, { number, window, guards: myCtr.filter((zone) => !zone.core.has(number)) })
  }

  get next () { return this.log.length + 1 }

  // There is no slot outside the window.
  slot (seq) {
    if (seq >= this.next && seq < this.next + this.window && !this.slots.has(seq)) {
      this.slots.set(seq, { waiting: new Map(), tickets: new Map() })
    }
    return this.slots.get(seq)
  }

  offer (seq, neighbour, value) {
    const waiting = this.slot(seq)?.waiting
    if (waiting && !waiting.has(neighbour)) waiting.set(neighbour, value)
  }

  authorise (seq, zones, ticket) {
    const tickets = this.slot(seq)?.tickets
    for (const zone of zones) tickets?.set(zone, (tickets.get(zone) ?? ticket).equals(ticket) ? ticket : anyValue)
  }

  // Returns the value for next, if its guards have authorised one.
  acceptable () {
    const slot = this.slots.get(this.next)
    for (const [neighbour, value] of slot?.waiting ?? []) {
      const sufficient = [ticketFor(value), anyValue]
      const authorises = (zone) => sufficient.some((ticket) => slot.tickets.get(zone)?.equals(ticket))
      if (this.guards.filter((zone) => zone.core.has(neighbour)).every(authorises)) return value
    }
  }

  accept (value) {
    this.slots.delete(this.next)
    this.log.push(value)
  }
}
