// One open link: what the far end has, and so what it is to be sent.
import { encode, frame, hasBit, ticketFor } from './wire.js'

const floor = 1

export class Link {
  ready = false
  views = new Map()

  constructor (far, myCtr, mesh, output) {
    Object.assign(this, { far, mesh, output, shared: myCtr.filter((zone) => zone.border.has(far)) })
  }

  send (body) { this.output.write(frame(body)) }

  view (source) {
    if (!this.views.has(source)) this.views.set(source, { next: 1, unsent: 1, reported: 1, told: new Map() })
    return this.views.get(source)
  }

  open (sources) {
    for (const source of sources) this.report(source)
    this.send(encode.ready())
  }

  note (source, record) {
    const view = this.view(source)
    if (record.kind === 'have') view.next = Math.max(view.next, record.next)
    if (record.kind === 'value') view.next = Math.max(view.next, record.seq + 1)
  }

  deliver (source, record) {
    if (record.kind === 'value') {
      source.offer(record.seq, this.far, record.value)
      source.authorise(record.seq, this.shared, ticketFor(record.value))
    } else if (record.kind === 'auth') {
      source.authorise(record.seq, this.shared.filter((_, i) => hasBit(record.zones, i)), record.ticket)
    }
  }

  update (source) {
    if (this.ready && source.number !== this.far) {
      this.sendValues(source)
      this.sendAuthorisations(source)
    }
    this.report(source)
  }

  // Reporting every step is the simplest way to do so often enough.
  report (source) {
    const view = this.view(source)
    if (view.reported < source.next) this.send(encode.have(source.number, view.reported = source.next, floor))
  }

  inWindow (view, seq) { return seq >= view.next && seq < view.next + this.mesh.window }

  sendValues (source) {
    const view = this.view(source)
    for (let seq = view.next, size = 0; seq < source.next && this.inWindow(view, seq); seq++) {
      const value = source.log[seq - 1]
      if ((size += value.length) > this.mesh.window_bytes) return
      if (seq < view.unsent) continue
      this.send(encode.value(source.number, seq, value))
      view.unsent = seq + 1
    }
  }

  sendAuthorisations (source) {
    const view = this.view(source)
    const told = new Map()
    for (const [seq, { tickets }] of source.slots) {
      if (!this.inWindow(view, seq)) continue
      told.set(seq, this.shared.map((zone) => tickets.get(zone)))
      told.get(seq).forEach((ticket, i) => {
        if (ticket && !view.told.get(seq)?.[i]?.equals(ticket)) this.send(encode.auth(source.number, seq, [i], ticket))
      })
    }
    view.told = told
  }
}
