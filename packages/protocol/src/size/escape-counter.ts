import { assemble, type Code, doWhile, i8x16, i16x8, i32, i32x4, local, v128, when } from './wasm.js'

/**
 * Counts how many more bytes than characters a text has as JSON, 16 bytes at a step. A loop or a regular
 * expression takes ten times as long, which is more than it costs to send the text to another thread.
 * Both functions take the text's length in bytes, and read up to 32 bytes beyond it.
 */
export interface EscapeCounter {
  readonly memory: { readonly buffer: ArrayBuffer }
  /** For Latin-1. */
  countNarrow(length: number): number
  /** For UTF-16. Counts what `countNarrow` cannot see, and leaves the text as Latin-1 for it to count the rest. */
  countWide(length: number): number
}

/** Where Latin-1 text starts in the memory. UTF-16 starts at 0. */
export const NARROW_START = 18 * 1024

const [END, AT, SUMS, CHARACTERS, SCRATCH, SEEN] = [0, 1, 2, 3, 4, 5]
const at = local.get(AT)
const characters = local.get(CHARACTERS)
const scratch = local.get(SCRATCH)

/** Runs `step` every `stride` bytes of the text at `start`, and adds the 16-bit lanes of `counts` to the sums. */
function sumOver(start: number, stride: number, step: Code[], counts: Code): Code {
  const body = [
    local.set(CHARACTERS, v128.load(at, start)),
    ...step,
    local.set(SUMS, i32x4.add(local.get(SUMS), i32x4.addPairsS(counts))),
    local.set(AT, i32.add(at, i32.const(stride))),
  ]
  return doWhile(body, i32.ltU(at, local.get(END)))
}

function countNarrow(): Code[] {
  const is = (character: string): Code => i8x16.eq(characters, i8x16.all(character.charCodeAt(0)))
  // As signed bytes, the characters that take two bytes of UTF-8 are below the space, with the controls.
  const takesOneMore = v128.or(v128.or(is('"'), is('\\')), i8x16.ltS(characters, i8x16.all(0x20)))
  // A control takes four more again, as in \u0001, unless it has a short escape.
  const isControl = i8x16.eq(v128.and(characters, i8x16.all(0xe0)), i8x16.all(0))
  const shortEscapes = Array.from({ length: 16 }, (_, code) =>
    '\b\t\n\f\r'.includes(String.fromCharCode(code)) ? 4 : 0,
  )
  const fours = v128.xor(v128.and(isControl, i8x16.all(4)), i8x16.swizzle(v128.const(shortEscapes), characters))
  // A comparison gives -1 for true.
  return [sumOver(NARROW_START, 16, [], i16x8.addPairsU(i8x16.sub(fours, takesOneMore))), total()]
}

const matches = (units: Code, mask: number, bits: number): Code =>
  i16x8.eq(v128.and(units, i16x8.all(mask)), i16x8.all(bits))

function countWide(): Code[] {
  const both = (part: (units: Code) => Code): Code[] => [part(characters), part(scratch)]
  const clamped = both((units) => i16x8.minU(units, i16x8.all(0xff)))
  const areSurrogates = both((units) => matches(units, 0xf800, 0xd800))
  const step = [
    local.set(SCRATCH, v128.load(at, 16)),
    v128.store(i32.add(i32.shrU(at, i32.const(1)), i32.const(NARROW_START)), i8x16.narrowU(...clamped)),
    local.set(SEEN, v128.or(local.get(SEEN), v128.or(...areSurrogates))),
  ]
  // From U+0800 a unit takes a third byte.
  const thirds = i16x8.add(i16x8.add(...both((units) => matches(units, 0xf800, 0))), i16x8.all(2))
  const ofSurrogates = when(v128.anyTrue(local.get(SEEN)), [local.set(AT, i32.const(0)), countSurrogates()])
  return [sumOver(0, 32, step, thirds), ofSurrogates, total()]
}

/** Beyond the three bytes counted for each: a lone surrogate takes six, as in \ud800, and a pair takes four in all. */
function countSurrogates(): Code {
  const worth = (test: Code, bytes: number): Code => v128.and(test, i16x8.all(bytes & 0xffff))
  const arePairs = v128.and(matches(characters, 0xfc00, 0xd800), matches(v128.load(at, 2), 0xfc00, 0xdc00))
  return sumOver(0, 16, [], i16x8.add(worth(matches(characters, 0xf800, 0xd800), 3), worth(arePairs, 4 - 12)))
}

function total(): Code {
  const lane = (index: number): Code => i32x4.lane(index, local.get(SUMS))
  return i32.add(i32.add(lane(0), lane(1)), i32.add(lane(2), lane(3)))
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Instance: new (module: object) => { exports: EscapeCounter }
}

/** Gives nothing where WebAssembly cannot run: under `--jitless`, without SIMD, or with little address space. */
export function createEscapeCounter(): EscapeCounter | undefined {
  try {
    const bytes = assemble({ countNarrow: countNarrow(), countWide: countWide() })
    return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports
  } catch {
    return undefined
  }
}
