import { expect, test } from 'vitest'
import { typeCheck } from './support/type-check.js'

test('keywords, inputs, results and `tx.shared` are inferred from the built declarations', async () => {
  expect(await typeCheck(['test/types/inference.ts'], '--skipLibCheck', '--exactOptionalPropertyTypes')).toBe('')
})

test('the declarations compile by themselves', async () => {
  const files = ['index', 'kernel', 'processor', 'testing'].flatMap((name) => [
    `dist/${name}.d.ts`,
    `types/${name}.d.cts`,
  ])
  expect(await typeCheck(files)).toBe('')
})
