export { checkPolicy, type PolicyCheckOptions } from '@tpos/lab'
export type { JobId } from '@tpos/processor'
export { type LogLine, type TestOptions, type TestProcessor, testProcessor } from './test-processor.js'
