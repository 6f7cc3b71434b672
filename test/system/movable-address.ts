import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Like a provider's DNS name: new connections go where it points now, and open ones stay where they are. */
export async function movableAddress(port: number) {
  const address = { port: 0, target: port };
  const relay = createServer((near) => {
    const far = connect(address.target, "127.0.0.1");
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) {
      socket.on("error", () => undefined).on("close", () => [near, far].forEach((side) => side.destroy()));
    }
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");
  onTestFinished(() => void relay.close());
  address.port = (relay.address() as AddressInfo).port;
  return address;
}
