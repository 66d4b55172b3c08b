// Callers' IP addresses: one spelling for each, and the true one behind trusted proxies.
import { BlockList, isIP, SocketAddress } from 'node:net'
import type { Check } from '@tpos/protocol'

const MAX_PROXIES = 1024
/** The most entries of `X-Forwarded-For` that are followed. */
const MAX_HOPS = 16

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4')

/**
 * The usual spelling of an IP address, or `undefined` if the text is not one. A port is dropped, since some proxies add
 * one, and an IPv4 address that a dual-stack socket reports as IPv6 is given as IPv4.
 */
export function readAddress(text: string | undefined): string | undefined {
  if (text === undefined) return undefined
  const bare = text.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2')
  const version = isIP(bare)
  if (version !== 6) return version === 4 ? bare : undefined
  const { address } = new SocketAddress({ address: bare.replace(/%.*/, ''), family: 'ipv6' })
  return address.replace(/^::ffff:(?=\d+\.)/, '')
}

/** What one caller can be taken to hold: an IPv4 address, or the /64 of an IPv6 address. */
export function networkOf(address: string): string {
  if (familyOf(address) === 'ipv4') return address
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean))
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':')
}

function isRange(text: unknown): boolean {
  const [, address = '', bits = '0'] = (typeof text === 'string' && /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text)) || []
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128)
}

export const proxyList: Check<string[]> = {
  expected: "a list of up to 1,024 IP addresses and ranges, such as '10.0.0.0/8'",
  read: (value) =>
    Array.isArray(value) && value.length <= MAX_PROXIES && [...value].every(isRange) ? [...value] : undefined,
}

/** The proxies that a site believes about who is calling. */
export class TrustedProxies {
  private readonly ranges: BlockList | undefined

  /** `ranges` have passed `proxyList`. */
  constructor(ranges: readonly string[]) {
    this.ranges = ranges.length > 0 ? new BlockList() : undefined
    for (const range of ranges) {
      const [address = '', bits] = range.split('/')
      if (bits === undefined) this.ranges?.addAddress(address, familyOf(address))
      else this.ranges?.addSubnet(address, Number(bits), familyOf(address))
    }
  }

  /**
   * Each proxy adds its own peer to the end of `X-Forwarded-For`. So the header is read from the end, for as long as
   * the writer of an entry is trusted. What comes before that is only the caller's claim.
   */
  callerOf(peer: string | undefined, forwardedFor: string | undefined): string | undefined {
    if (!this.ranges || peer === undefined || forwardedFor === undefined) return peer
    let caller = peer
    for (const hop of forwardedFor.split(',').slice(-MAX_HOPS).reverse()) {
      const earlier = this.ranges.check(caller, familyOf(caller)) ? readAddress(hop.trim()) : undefined
      if (earlier === undefined) break
      caller = earlier
    }
    return caller
  }
}
