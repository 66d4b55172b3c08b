// The rows of `main.js` for groups and `tx.once`.

const STORED = 'from a stored backlog'
const STREAMED = 'from submit to done'

const groups = (store, isStored) => ({
  title: `Jobs in order in 1,000 groups on ${store}, ${isStored ? STORED : STREAMED}`,
  trial: 'groupRate',
  options: { store, isStored },
  unit: 'per s',
  sides: [
    { label: 'running: 1 for each group', keyword: 'ordered' },
    { label: 'plain jobs', keyword: 'plain' },
  ],
  atLeast: 0.5,
})

const namedQueues = (isStored) => ({
  title: `Jobs in order in 1,000 groups against named queues, ${isStored ? STORED : STREAMED}`,
  trial: 'namedQueueRate',
  options: { isStored, jobs: 10_000 },
  unit: 'per s',
  sides: [
    { label: 'tpos', trial: 'groupRate', store: 'PostgreSQL', keyword: 'ordered' },
    { label: 'graphile-worker', concurrentJobs: 24 },
    { label: 'graphile-worker, batched ends', concurrentJobs: 24, batches: true },
    { label: 'graphile-worker, batched ends, 8 at once', concurrentJobs: 8, batches: true },
    {
      label: 'graphile-worker, local queue, no order',
      concurrentJobs: 24,
      batches: true,
      hasLocalQueue: true,
      aside: true,
    },
  ],
  atLeast: 2,
})

const heldGroup = (store) => ({
  title: `Other groups' jobs on ${store}, while one group is held`,
  trial: 'groupRate',
  options: { store, keyword: 'ordered' },
  unit: 'per s',
  sides: [1_000_000, 0].map((held) => ({ label: `${held.toLocaleString('en')} waiting in that group`, held })),
  atLeast: 0.7,
})

export const queueRows = {
  groups: groups('SQLite', false),
  'groups-stored': groups('SQLite', true),
  'pg-groups': groups('PostgreSQL', false),
  'pg-groups-stored': groups('PostgreSQL', true),
  'pg-named-queues': namedQueues(false),
  'pg-named-queues-stored': namedQueues(true),
  held: heldGroup('SQLite'),
  'pg-held': heldGroup('PostgreSQL'),
  'pg-steps': {
    title: 'Jobs of three recorded steps on PostgreSQL, 64 in flight',
    trial: 'dbosSteps',
    unit: 'per s',
    sides: [
      { label: 'tpos', trial: 'onceSteps' },
      ...[10, 32].map((poolSize) => ({ label: `DBOS, ${poolSize} connections`, poolSize })),
    ],
    atLeast: 3,
  },
}
