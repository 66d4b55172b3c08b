import { expect, test } from 'vitest'
import { networkOf, proxyList, TrustedProxies } from './addresses.js'

const proxies = new TrustedProxies(['10.0.0.0/8', '192.0.2.1', 'fd00::/8'])

test.each([
  ['an untrusted peer', '192.0.2.2', '203.0.113.1', '192.0.2.2'],
  ['an unknown peer', undefined, '203.0.113.1', undefined],
  ['a proxy that says nothing', '10.0.0.1', undefined, '10.0.0.1'],
  ['a chain of proxies', 'fd00::1', '203.0.113.1, 192.0.2.1,10.9.9.9', '203.0.113.1'],
  ['a claim made before the first proxy', '10.0.0.1', '10.0.0.2, 203.0.113.1', '203.0.113.1'],
  ['an entry that is no address', '10.0.0.1', '203.0.113.1, unknown, 10.0.0.2', '10.0.0.2'],
  ['a port', '10.0.0.1', '203.0.113.1:4711', '203.0.113.1'],
  ['a long spelling of IPv6', '10.0.0.1', '[2001:DB8:0::01]:4711', '2001:db8::1'],
  ['IPv4 written as IPv6', '10.0.0.1', '::ffff:cb00:7101', '203.0.113.1'],
])('the caller is found with %s', (_, peer, header, caller) => {
  expect(proxies.callerOf(peer, header)).toBe(caller)
})

test('a list of proxies holds only addresses and ranges', () => {
  for (const bad of ['localhost', '10.0.0.0/33', '::/129', '10.0.0.0/', '10.0.0.1:80', '', 5])
    expect(proxyList.read([bad])).toBeUndefined()
})

test('the addresses of one IPv6 network count as one', () => {
  const networks = ['2001:db8::1', '2001:db8::1:2:3:4', '2001:db8:0:1::1', '::1'].map(networkOf)
  expect(networks).toEqual(['2001:db8:0:0', '2001:db8:0:0', '2001:db8:0:1', '0:0:0:0'])
})
