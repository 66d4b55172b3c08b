// Just enough of an assembler for `escape-counter.ts`, so that the package holds its source and no binary.
// An expression is written as in WebAssembly's folded text format: the instruction, then its operands.

export type Code = number[]

type Instruction = (...operands: Code[]) => Code

/** LEB128, which is valid both signed and unsigned for a number that is not negative. */
const leb = (n: number): Code => (n < 64 ? [n] : [(n & 127) | 128, ...leb(n >> 7)])
const sized = (code: Code): Code => [...leb(code.length), ...code]
const vector = (items: Code[]): Code => [...leb(items.length), ...items.flat()]

function plain(...opcode: Code): Instruction {
  return (...operands) => [...operands.flat(), ...opcode]
}

const simd = (opcode: number, ...immediates: Code): Instruction =>
  plain(0xfd, ...(opcode < 128 ? [opcode] : leb(opcode)), ...immediates)

export const local = {
  get: (index: number): Code => [0x20, index],
  set: (index: number, value: Code): Code => [...value, 0x21, index],
}

export const i32 = {
  const: (n: number): Code => [0x41, ...leb(n)],
  ltU: plain(0x49),
  add: plain(0x6a),
  shrU: plain(0x76),
}

export const v128 = {
  load: (address: Code, offset = 0): Code => simd(0x00, 0, ...leb(offset))(address),
  store: simd(0x0b, 0, 0),
  const: (bytes: Code): Code => simd(0x0c, ...bytes)(),
  and: simd(0x4e),
  or: simd(0x50),
  xor: simd(0x51),
  anyTrue: simd(0x53),
}

export const i8x16 = {
  all: (n: number): Code => simd(0x0f)(i32.const(n)),
  swizzle: simd(0x0e),
  eq: simd(0x23),
  ltS: simd(0x25),
  narrowU: simd(0x66),
  sub: simd(0x71),
}

export const i16x8 = {
  all: (n: number): Code => simd(0x10)(i32.const(n)),
  eq: simd(0x2d),
  addPairsU: simd(0x7d),
  add: simd(0x8e),
  minU: simd(0x97),
}

export const i32x4 = {
  lane: (index: number, value: Code): Code => simd(0x1b, index)(value),
  addPairsS: simd(0x7e),
  add: simd(0xae),
}

export const doWhile = (body: Code[], condition: Code): Code => [
  0x03,
  0x40,
  ...body.flat(),
  ...condition,
  0x0d,
  0,
  0x0b,
]

export const when = (condition: Code, body: Code[]): Code => [...condition, 0x04, 0x40, ...body.flat(), 0x0b]

const [I32, V128] = [0x7f, 0x7b]

/**
 * A module that exports one page of `memory` and these functions. Each takes an i32 in local 0 and gives an i32.
 * Local 1 is an i32, and locals 2 to 5 are vectors.
 */
export function assemble(functions: Record<string, Code[]>): Uint8Array {
  const named = (name: string): Code => vector([...name].map((letter) => [letter.charCodeAt(0)]))
  const section = (id: number, items: Code[]): Code => [id, ...sized(vector(items))]
  const locals = vector([
    [1, I32],
    [4, V128],
  ])
  const entries = Object.entries(functions)
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]
  const types = [[0x60, 1, I32, 1, I32]]
  const typeOfEach = entries.map(() => [0])
  const memories = [[1, 1, 1]]
  const exported = [[...named('memory'), 2, 0], ...entries.map(([name], i) => [...named(name), 0, i])]
  const bodies = entries.map(([, body]) => sized([...locals, ...body.flat(), 0x0b]))
  return Uint8Array.from([
    ...header,
    ...section(1, types),
    ...section(3, typeOfEach),
    ...section(5, memories),
    ...section(7, exported),
    ...section(10, bodies),
  ])
}
