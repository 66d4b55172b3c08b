import { expect, test } from 'vitest'
import { checkAnswer, readForm, secretsOf } from './form.js'

const form = readForm({
  fields: [
    { name: 'order', value: 'A7', readOnly: true },
    { name: 'count', type: 'number', required: true },
    { name: 'size', choices: ['S', 'L'], value: 'S' },
    { name: 'note', maxLength: 2 },
    { name: 'gift', type: 'boolean', required: true },
    { name: 'pin', type: 'password' },
    { name: 'constructor' },
  ],
  actions: ['save', 'back'],
})

function issuesOf(answer) {
  try {
    checkAnswer(form, answer)
  } catch (error) {
    expect([error.code, error.message]).toEqual(['INVALID_INPUT', expect.not.stringContaining('1234')])
    return error.issues.map(({ path, message }) => `${path.join('.')} ${message}`)
  }
}

test('an answer that fits gets the values that it left out, and 0 and false are answers', () => {
  const answer = checkAnswer(form, {
    action: null,
    values: { count: 0, gift: false, note: '😀😀', pin: '1234', size: null },
  })
  expect(answer).toEqual({ values: { order: 'A7', count: 0, size: 'S', note: '😀😀', gift: false, pin: '1234' } })
  expect(secretsOf(form, answer)).toEqual(['1234'])
})

test('each bad field has an issue of its own', () => {
  expect(
    issuesOf({ action: 'drop', values: { order: 'B1', count: '3', size: 'XL', note: 'abc', pin: 1234, extra: 1 } }),
  ).toEqual([
    'action must be one of "save", "back"',
    'values.order cannot be changed',
    'values.count must be a number',
    'values.size must be one of "S", "L"',
    'values.note must have at most 2 characters',
    'values.gift is required',
    'values.pin must be text',
    'values.extra is not a field of this form',
  ])
})

test.each(['1234', undefined, [], { values: [] }, { count: 1 }])('%j is no answer to a form', (answer) => {
  expect(issuesOf(answer)).toEqual([' a form is answered with { action, values }'])
})

test.each([
  [[{ label: 'Name' }], 'needs a `name`'],
  [[{ name: 'a' }, { name: 'a' }], 'two fields named "a"'],
  [[{ name: 'a', type: 'date' }], '`type` of fields[0]'],
  [[{ name: 'a', type: 'password', value: 'x' }], 'would be stored'],
  [[{ name: 'a', type: 'number', choices: ['1'] }], '`choices` that are a number'],
  [[{ name: 'a', choices: ['x'], value: 'y' }], 'has a `value` that must be one of "x"'],
  [[{ name: 'a', required: true, readOnly: true }], 'needs a `value`'],
])('the fields %j are refused', (fields, message) => {
  expect(() => readForm({ fields })).toThrow(message)
})
