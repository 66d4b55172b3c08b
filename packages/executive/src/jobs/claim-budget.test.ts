import { expect, test } from 'vitest'
import { ClaimBudget } from './claim-budget.js'

const LEAST = 4

function claim(budget: ClaimBudget, length: number) {
  const jobs = Array.from({ length }, () => ({ hasStarted: false, task: { state: 'waiting' } }))
  for (const job of jobs) budget.add(job)
  return jobs
}

test('a node claims what can start together, and no more until half of those jobs have started', () => {
  const budget = new ClaimBudget()
  const rooms = [budget.room(LEAST, 0)]
  for (const { task } of claim(budget, LEAST)) {
    task.state = 'dispatched'
    rooms.push(budget.room(LEAST, 0))
  }
  expect(rooms).toEqual([4, 0, 2, 3, 4])
})

test('the budget grows while jobs start quickly, and falls back when they stop', () => {
  const budget = new ClaimBudget()
  const rooms = [1, 2, 3, 4].map(() => {
    for (const job of claim(budget, budget.room(LEAST, 0))) budget.remove(Object.assign(job, { hasStarted: true }), 0)
    return budget.room(LEAST, 0)
  })
  expect(rooms).toEqual([4, 8, 16, 32])
  expect(budget.room(LEAST, 1000)).toBe(LEAST)
})

test('jobs that leave without having run do not raise the budget', () => {
  const budget = new ClaimBudget()
  for (const job of claim(budget, 50)) budget.remove(job, 0)
  expect(budget.room(LEAST, 0)).toBe(LEAST)
})
