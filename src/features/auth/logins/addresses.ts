import { isIPv6 } from "node:net";

/** Some proxies forward an address with its port, as in `192.0.2.1:5000` and `[2001:db8::1]:5000`. */
export function withoutPort(address: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(address)?.[1] ?? /^([\d.]+):\d+$/.exec(address)?.[1] ?? address;
}

/** The network that rate limits count by. One IPv6 customer usually has a whole /64, so that counts as one address. */
export function networkOf(address: string): string {
  const [host = ""] = withoutPort(address).split("%");
  if (!isIPv6(host)) return host;
  const groups = groupsOf(host);
  const isMappedIPv4 = groups.slice(0, 6).join(":") === "0:0:0:0:0:ffff";
  if (!isMappedIPv4) return `${groups.slice(0, 4).join(":")}::/64`;
  return groups
    .slice(6)
    .flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 255])
    .join(".");
}

function groupsOf(address: string): string[] {
  // URL gives each address one spelling: lower case, no leading zeros, no dotted part.
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split("::");
  const [head = [], tail = []] = halves.map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
}

/** Whether responses from this URL are safe from tampering in transit: it uses https, or http on loopback. */
export function isTrustedUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname, username, password } = new URL(text);
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return !username && !password && (protocol === "https:" || (protocol === "http:" && isLoopback));
}
