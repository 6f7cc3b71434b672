import { once } from "node:events";
import { connect, type Socket } from "node:net";
import type { Call } from "./http.ts";

// The load generator shares its cores with the servers. Node's HTTP client takes as long over a request as a quick
// server does, which would make all servers look alike.

/** A request as it goes over the wire. */
export interface Shot {
  port: number;
  bytes: Buffer;
}

export function shotOf({ url, headers = {}, body = "" }: Call): Shot {
  const { host, port, pathname } = new URL(url);
  const lines = Object.entries({ host, "content-length": Buffer.byteLength(String(body)), ...headers });
  const head = lines.map(([name, value]) => `${name}: ${value}\r\n`).join("");
  return { port: Number(port), bytes: Buffer.from(`POST ${pathname} HTTP/1.1\r\n${head}\r\n${body}`) };
}

const LAST_CHUNK = "\r\n0\r\n\r\n";

/** Whether the bytes hold a whole answer. Chunks need no parsing, since JSON holds no line ends like the last one's. */
function isWhole(answer: Buffer): boolean {
  const bodyStart = answer.indexOf("\r\n\r\n") + 4;
  if (bodyStart < 4) return false;
  const length = /content-length: (\d+)/i.exec(answer.toString("latin1", 0, bodyStart))?.[1];
  if (length === undefined) return answer.toString("latin1", answer.length - LAST_CHUNK.length) === LAST_CHUNK;
  return answer.length >= bodyStart + Number(length);
}

/** One kept-alive connection on loopback, with one request at a time. */
export class LoadClient implements Disposable {
  private readonly socket: Socket;
  private answer?: Buffer;
  private waiting?: PromiseWithResolvers<void>;

  private constructor(port: number) {
    this.socket = connect({ port, host: "127.0.0.1", noDelay: true });
    this.socket.on("data", (data: Buffer) => this.receive(data));
    this.socket.on("error", (error) => this.waiting?.reject(error));
    this.socket.on("close", () => this.waiting?.reject(new Error(`Port ${port} closed the connection.`)));
  }

  static async open(port: number): Promise<LoadClient> {
    const client = new LoadClient(port);
    await once(client.socket, "connect");
    return client;
  }

  /** Throws unless the answer is free of errors, so that a failure never counts as a fast request. */
  send({ bytes }: Shot): Promise<void> {
    this.waiting = Promise.withResolvers();
    this.socket.write(bytes);
    return this.waiting.promise;
  }

  [Symbol.dispose](): void {
    this.socket.destroy();
  }

  private receive(data: Buffer): void {
    const answer = (this.answer = this.answer ? Buffer.concat([this.answer, data]) : data);
    if (!isWhole(answer)) return;
    this.answer = undefined;
    if (answer.toString("latin1", 9, 12) === "200" && !answer.includes('"errors"')) this.waiting?.resolve();
    else this.waiting?.reject(new Error(`A request failed: ${answer.subarray(0, 1500)}`));
  }
}
