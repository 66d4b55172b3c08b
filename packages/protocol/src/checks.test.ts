import { expect, test } from 'vitest'
import { checkOptions, checks } from './checks.js'

const TABLE = {
  priority: checks.priority,
  timeout: checks.timeout,
  maxInput: checks.size,
  at: checks.anything,
  roles: checks.names,
}
const LIST = 'Its options are: priority, timeout, maxInput, at, roles.'
const check = (options) => () => checkOptions(options, TABLE, 'submit')

test.each([
  ['priorty', 'priority'],
  ['timeuot', 'timeout'],
  ['timeoutMs', 'timeout'],
  ['MAX_INPUT', 'maxInput'],
  ['role', 'roles'],
])('the misspelt option %s is met with %s', (given, meant) => {
  expect(check({ [given]: 1 })).toThrow(`submit has no option "${given}". Did you mean \`${meant}\`? ${LIST}`)
})

test.each([
  ['attempts', '`retries`'],
  ['jobId', '`key`'],
  ['repeat', '`schedule'],
  ['maxThreads', '`maxCopies`'],
])("another library's option %s is pointed to %s", (given, ours) => {
  expect(check({ [given]: 1 })).toThrow(ours)
})

test('a name that is like no option gets the list alone', () => {
  for (const given of ['colour', 'id', 'constructor', 'x'.repeat(1e6)])
    expect(check({ [given]: 1 })).toThrow(`". ${LIST}`)
})

test('a wrong array is told by its length or by its wrong member', () => {
  expect(check({ priority: [] })).toThrow('from 0 to 100, not an empty array.')
  expect(check({ roles: Array(1025).fill('a') })).toThrow('up to 1,024 names, not an array of 1025.')
  expect(check({ roles: ['a', 5] })).toThrow('up to 1,024 names, but it holds 5.')
})
