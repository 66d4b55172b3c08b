/** Gives a function that draws whole numbers from `low` to `high`, both included. A seed always gives the same draws. */
export function seededRandom(seed) {
  let state = seed | 0
  return (low, high) => {
    // A counter through MurmurHash3's finaliser, so that neighbouring seeds and draws are unrelated.
    state = (state + 0x9e3779b9) | 0
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return low + Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * (high - low + 1))
  }
}

/** From `shortest` to `longest` small letters. */
export function letters(random, shortest, longest = shortest) {
  return String.fromCharCode(...Array.from({ length: random(shortest, longest) }, () => random(97, 122)))
}
