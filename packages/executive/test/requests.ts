import type { StoreRequest } from '@tpos/store'
import { settle } from './manual-time.js'

/** Stands in for a batcher of the store. The test gives each answer, oldest request first. */
export class Requests<Question, Answer> {
  private readonly open: StoreRequest<Question, Answer>[] = []

  /** The questions that have no answer yet. */
  get questions(): Question[] {
    return this.open.map(({ question }) => question)
  }

  add(request: StoreRequest<Question, Answer>): void {
    this.open.push(request)
  }

  get(question: Question): Promise<Answer> {
    return new Promise((answered, failed) => this.add({ question, answered, failed }))
  }

  answer(answer: Answer): Promise<void> {
    this.oldest().answered(answer)
    return settle()
  }

  fail(error: unknown): Promise<void> {
    this.oldest().failed(error, 0)
    return settle()
  }

  private oldest(): StoreRequest<Question, Answer> {
    const request = this.open.shift()
    if (!request) throw new Error('the store has not been asked anything')
    return request
  }
}
