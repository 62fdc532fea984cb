// Plays a value's measured arrival times slowly enough to be seen.

const crossingMillis = 900;
const fadeMillis = 320;
const still = matchMedia("(prefers-reduced-motion: reduce)");

export class WavePlayer {
  #map; #caption; #newest; #played;
  #playing = false;

  constructor(map, caption) {
    [this.#map, this.#caption] = [map, caption];
    this.idle = caption.textContent;
  }

  // Waves that come while one is playing give way to the newest.
  offer(wave) {
    this.#newest = wave;
    if (!wave) [this.#caption.textContent, this.#played] = [this.idle, undefined];
    else if (!this.#playing && wave.seq !== this.#played) this.#play(wave);
  }

  #play({ seq, micros }) {
    const slowest = Math.max(...micros, 1);
    const reached = micros.filter((delay) => delay >= 0).length - 1;
    this.#played = seq;
    this.#caption.textContent = `#${seq} reached ${reached} nodes in ${(slowest / 1000).toFixed(1)} ms, replayed`;
    if (still.matches) return;
    const due = micros.map((delay) => (delay < 0 ? Infinity : (delay / slowest) * crossingMillis));
    const start = performance.now();
    const step = (now) => {
      const elapsed = now - start;
      this.#playing = this.#newest !== undefined && elapsed < crossingMillis + fadeMillis;
      this.#map.light(this.#playing ? due.map((at) => (elapsed < at ? 0 : 1 - (elapsed - at) / fadeMillis)) : []);
      if (this.#playing) requestAnimationFrame(step);
      else this.offer(this.#newest);
    };
    this.#playing = true;
    requestAnimationFrame(step);
  }
}
