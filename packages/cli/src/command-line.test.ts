import { expect, test } from 'vitest'
import { commandLine } from './command-line.js'

test.each([
  ['--url ws://ann:secret@host:7070/', '--url ws://host:7070/'],
  ['--url=wss://host/secret?token=secret#secret', "'--url=wss://host/***'"],
  ['--store postgres://ann:se/cr@et@host/db', "--store 'postgres://***'"],
  ['--options {"key":"secret"} --seed 2', "--options '***' --seed 2"],
  ['--options={"key":"secret"}', "'--options=***'"],
  ["it's.json", "'it'\\''s.json'"],
])('the command with %s is shown with %s', (given, shown) => {
  expect(commandLine(['load', ...given.split(' ')])).toBe(`tpos load ${shown}`)
})
