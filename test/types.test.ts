import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { typeCheck } from './support/type-check.js'

test('keywords, inputs, results and `tx.shared` are inferred from the built declarations', async () => {
  expect(
    await typeCheck(
      ['test/types/inference.ts', 'test/types/job-ids.ts', 'test/types/plain-module.ts'],
      '--skipLibCheck',
      '--exactOptionalPropertyTypes',
    ),
  ).toBe('')
})

test('a misspelt setting, and with `TypeChecks` a misspelt keyword, gets a compile error that names it', async () => {
  const file = 'test/types/mistakes.ts'
  const output = await typeCheck([file], '--skipLibCheck')
  const errors = [...output.matchAll(/^\S+\((\d+),\d+\): (.*)/gm)].map(([, line, text]) => [Number(line), text])
  const marks = readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((line, i) =>
      line
        .split('// error: ')
        .slice(1)
        .map((words) => [i + 1, expect.stringContaining(words)]),
    )
  expect(errors).toEqual(marks)
})

test('the declarations compile by themselves', async () => {
  const files = ['index', 'kernel', 'processor', 'testing'].flatMap((name) => [
    `dist/${name}.d.ts`,
    `types/${name}.d.cts`,
  ])
  expect(await typeCheck(files)).toBe('')
})
