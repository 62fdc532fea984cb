// The nodes and square zones of a torus, numbered as on the wire.
export class Torus {
  constructor ({ shape, zones, size, order }) {
    if (shape !== 'torus' || zones !== 'squares') throw new Error('this peer knows only a torus with squares')
    ;[this.rows, this.columns] = size.split('x').map(Number)
    this.order = order
  }

  at (row, column) { return (row + this.rows) % this.rows * this.columns + (column + this.columns) % this.columns }

  number (name) { return this.at(...name.split(',').map((n) => n - 1)) }

  name (node) { return `${Math.floor(node / this.columns) + 1},${node % this.columns + 1}` }

  square (top, left, width) {
    return new Set(Array.from({ length: width * width }, (_, i) => this.at(top + Math.floor(i / width), left + i % width)))
  }

  * zones () {
    for (let width = 1; width <= this.order; width++) {
      for (let row = 0; row < this.rows; row++) {
        for (let column = 0; column < this.columns; column++) {
          const core = this.square(row, column, width)
          yield { core, border: new Set([...this.square(row - 1, column - 1, width + 2)].filter((node) => !core.has(node))) }
        }
      }
    }
  }
}
