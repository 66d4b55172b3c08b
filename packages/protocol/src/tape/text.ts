import { toBase64 } from '../binary.js'
import { TAG } from '../tagger.js'
import { Cursor } from './cursor.js'
import { Op, type Tape } from './tape.js'

const tag = (type: string, text: string): string => `{"${TAG}":"${type}","value":${text}}`

function numberText(n: number): string {
  if (Object.is(n, -0)) return tag('Number', '"-0"')
  return Number.isFinite(n) ? `${n}` : tag('Number', `"${n}"`)
}

/** The stored form of a tape's value: byte for byte what the `Tagger` and `JSON.stringify` give for the original. */
export function textOfTape(tape: Tape): string {
  const cursor = new Cursor(tape)
  const labels = tape.keys.map((key) => `${JSON.stringify(key)}:`)

  const list = (item: () => string = next): string => `[${Array.from({ length: cursor.count() }, item).join()}]`
  const pair = (): string => `[${next()},${next()}]`

  function object(): string {
    const fields: string[] = []
    for (let count = cursor.count(); count > 0; count = cursor.count()) fields.push(labels[count - 1] + next())
    return `{${fields.join()}}`
  }

  function next(): string {
    const op = cursor.byte()
    switch (op) {
      case Op.undefined:
        return `{"${TAG}":"Undefined"}`
      case Op.null:
        return 'null'
      case Op.false:
        return 'false'
      case Op.true:
        return 'true'
      case Op.date:
        return tag('Date', JSON.stringify(new Date(cursor.float64())))
      case Op.string:
        return JSON.stringify(cursor.string())
      case Op.bigint:
        return tag('BigInt', `"${cursor.string()}"`)
      case Op.binary:
        return tag(cursor.string(), `"${toBase64(cursor.blob())}"`)
      case Op.array:
      case Op.numbers:
        return list()
      case Op.set:
        return tag('Set', list())
      case Op.map:
        return tag('Map', list(pair))
      case Op.object:
        return object()
      default:
        return numberText(cursor.number(op))
    }
  }

  return next()
}
