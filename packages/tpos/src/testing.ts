export { checkPolicy, type PolicyCheckOptions } from '@tpos/lab'
export type { JobId, ResultOfId } from '@tpos/processor'
export { type LogLine, type TestOptions, type TestProcessor, testProcessor } from './test-processor.js'
