// Printing a fraction takes some 150 ns, which is more than all else that a number costs on its way.
// These functions find the length of the text by arithmetic, and print only where that is in doubt.

/** From 1e-6 to 1e22. Those from 1 up are exact. */
const POWERS = Float64Array.from({ length: 29 }, (_, i) => Number(`1e${i - 6}`))
const power = (exponent: number): number => POWERS[exponent + 6] as number

/** Half the gap between neighbouring doubles, for the binary exponents from -20 to 49. */
const HALF_GAPS = Float64Array.from({ length: 70 }, (_, i) => Number(1n << BigInt(i)) / Number(1n << 73n))
const bits = new DataView(new ArrayBuffer(8))

/** Splits a double into halves whose products are exact (Dekker, 1971). */
const SPLITTER = 134_217_729
const DOUBT = 1e-6

/** The length of `String(n)` for a whole number below 1e21. */
export function integerSize(n: number): number {
  const size = n < 0 ? 1 : 0
  const a = Math.abs(n)
  if (a < 1e4) return size + 1 + Number(a >= 10) + Number(a >= 100) + Number(a >= 1e3)
  if (a < 1e8) return size + 5 + Number(a >= 1e5) + Number(a >= 1e6) + Number(a >= 1e7)
  let digits = 9
  while (a >= power(digits)) digits++
  return size + digits
}

/** The length of `String(n)` for a finite number. */
export function numberSize(n: number): number {
  const a = Math.abs(n)
  if (a < 1e21 && Math.floor(a) === a) return integerSize(n)
  if (a < 1e-6 || a >= 1e15) return printedSize(n)
  bits.setFloat64(0, a, true)
  const binaryExponent = (bits.getUint16(6, true) >> 4) - 1023
  // 1233 / 4096 is the logarithm of 2, so the estimate is right or one too low.
  const estimate = (binaryExponent * 1233) >> 12
  const exponent = estimate + Number(a >= power(estimate + 1))
  const digits = shortDigits(a, exponent) || longDigits(a, exponent, HALF_GAPS[binaryExponent + 20] as number)
  if (digits === 0) return printedSize(n)
  // Beside the digits come a sign, the point, and the zeros that lead a number below 1.
  return Number(n < 0) + digits + 1 + Math.max(0, -exponent)
}

/** Not with `String`, which V8 takes for free of effects, and so runs ahead of the branch for every number. */
function printedSize(n: number): number {
  return JSON.stringify(n).length
}

/** The significant digits of `a`, if at most 15. No two decimals that short are the same double. Otherwise 0. */
function shortDigits(a: number, exponent: number): number {
  const scale = power(14 - exponent)
  let whole = Math.floor(a * scale + 0.5)
  if (whole / scale !== a) return 0
  let digits = 15
  for (let zeros = 8; zeros > 0; zeros >>= 1) {
    const shorter = whole / power(zeros)
    if (Math.floor(shorter) !== shorter) continue
    whole = shorter
    digits -= zeros
  }
  return digits
}

/** 16 if the nearest decimal of 16 digits reads back as `a`, 17 if not, and 0 if it is too close to call. */
function longDigits(a: number, exponent: number, halfGap: number): number {
  const scale = power(15 - exponent)
  const product = a * scale
  const aHigh = a * SPLITTER - (a * SPLITTER - a)
  const scaleHigh = scale * SPLITTER - (scale * SPLITTER - scale)
  const aLow = a - aHigh
  const scaleLow = scale - scaleHigh
  const lost = aHigh * scaleHigh - product + aHigh * scaleLow + aLow * scaleHigh + aLow * scaleLow
  const fraction = product - Math.floor(product) + lost
  const excess = Math.abs(fraction - Math.floor(fraction + 0.5)) - halfGap * scale
  return Math.abs(excess) < DOUBT ? 0 : 16 + Number(excess > 0)
}
