import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort, host } from "./port.js";
import { clearLeftovers, clusterName, readPidFile } from "./processes.js";
import { type Installation, type Program, startProgram } from "./programs.js";

const defaultSettings = {
  timezone: "UTC",
  jit: "off",
  random_page_cost: "1.1",
  shared_buffers: "256MB",
  work_mem: "16MB",
  log_checkpoints: "off",
  log_line_prefix: "",
  // Statements and the details of errors hold customers' data.
  log_min_error_statement: "panic",
  log_error_verbosity: "terse",
};

/** Keeps one PostgreSQL server running on one port until it is told to stop. */
export class Supervisor {
  private server?: Program;
  private supervision?: Promise<void>;
  private readonly stopping = new AbortController();

  constructor(
    private readonly installation: Installation,
    private readonly cluster: string,
    private readonly settings: Record<string, string>,
    private readonly onDown?: (reason: string) => void,
  ) {}

  /** Resolves with the port when the server accepts connections. */
  async start(): Promise<number> {
    process.on("exit", this.requestShutdown);
    for (let attempt = 1; ; attempt++) {
      const port = await freePort();
      const failure = await this.launch(port);
      if (failure === undefined) {
        this.supervision = this.supervise(port);
        return port;
      }
      const portWasTaken = failure.includes("could not create any TCP/IP sockets");
      if (!portWasTaken || attempt === 3) throw new Error(`PostgreSQL did not start in ${this.cluster}: ${failure}`);
    }
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.requestShutdown();
    await this.supervision;
    await this.server?.ended;
    process.off("exit", this.requestShutdown);
    // Backends outlive a server that was killed. If the folder is gone they cannot be identified, which is only logged.
    await clearLeftovers(this.cluster).catch((error: Error) => this.installation.log(error.message));
  }

  /** Resolves with the reason if the server did not come up. Recovery takes as long as it needs. */
  private async launch(port: number): Promise<string | undefined> {
    await clearLeftovers(this.cluster);
    const name = await clusterName(this.cluster);
    const fixed = { listen_addresses: host, port, unix_socket_directories: "", cluster_name: name };
    const settings = Object.entries({ ...defaultSettings, ...this.settings, ...fixed });
    const server = await startProgram(this.installation, "postgres", this.cluster, (folder) => [
      // The name is passed first as well as last, because the server is recognized by the start of its command line.
      "-c",
      `cluster_name=${name}`,
      "-D",
      folder,
      ...settings.flatMap(([setting, value]) => ["-c", `${setting}=${value}`]),
    ]);
    this.server = server;
    const ended = server.ended.then((reason) => reason ?? "it was shut down");
    while (!(await readPidFile(this.cluster))?.ready) {
      if (this.stopping.signal.aborted) this.requestShutdown();
      const reason = await Promise.race([ended, sleep(20, undefined)]);
      if (reason !== undefined) return reason;
    }
    if (this.stopping.signal.aborted) this.requestShutdown();
    return undefined;
  }

  private async supervise(port: number): Promise<void> {
    const { signal } = this.stopping;
    let failure: string | undefined;
    for (let failures = 0; ; failures = failure === undefined ? 0 : failures + 1) {
      failure ??= (await this.server?.ended) ?? "it was shut down";
      if (signal.aborted) return;
      this.installation.log(`PostgreSQL is down (${failure}); starting it again`);
      this.onDown?.(failure);
      await sleep(Math.min(100 * 2 ** failures, 5000), undefined, { signal }).catch(() => undefined);
      if (signal.aborted) return;
      failure = await this.launch(port).catch((error: Error) => error.message);
    }
  }

  /** Asks for a fast shutdown: open transactions roll back, and a checkpoint is written. */
  private readonly requestShutdown = (): void => {
    const child = this.server?.child;
    if (child?.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    if (process.platform !== "win32") child.kill("SIGINT");
    else spawnSync(join(this.installation.binaries, "pg_ctl"), ["kill", "INT", `${child.pid}`], { windowsHide: true });
  };
}
