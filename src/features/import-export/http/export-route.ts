import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import type { Entity } from "../../../records/entities/entity.js";
import { conflict } from "../../../errors.js";
import { transferredEntity } from "../columns.js";
import { exportCsv } from "../export/export-csv.js";
import { EXPORT_OPTION_NAMES, readSelection } from "../export/selection.js";
import { authorize, readQuery, type Service, whileConnected } from "./service.js";

type ExportRequest = FastifyRequest<{ Params: { file: string } }>;

export function addExportRoute(app: FastifyInstance, service: Service): void {
  app.get("/export/:file", { exposeHeadRoute: false }, async (request: ExportRequest, reply) => {
    const signal = whileConnected(reply);
    const download = new Download(reply, signal, service.config.AMBIT_TRANSFER_WAIT_SECONDS);
    const { userId } = (await authorize(service, request, "EXPORT_RECORDS")).viewer;
    try {
      await service.slots.run(userId, signal, () => send(service, request, download));
      download.end();
    } catch (error) {
      if (!download.hasStarted) throw error;
      if (!signal.aborted) request.log.error({ err: error }, "export failed");
      // Ending the response normally would make a partial file look complete.
      reply.raw.destroy();
    }
    return reply;
  });
}

async function send(service: Service, request: ExportRequest, download: Download): Promise<void> {
  const { records, host } = service;
  const { viewer } = await authorize(service, request, "EXPORT_RECORDS");
  const entity = transferredEntity(viewer.catalog, request.params.file.replace(/\.csv$/i, ""));
  const selection = readSelection(host.schemaFor(viewer.catalog), entity, readQuery(request, EXPORT_OPTION_NAMES));
  await records.database.transaction(async (db) => {
    if (download.hasStarted) throw conflict("A deadlock broke off the export, and what was sent cannot be sent again.");
    const chunks = await exportCsv(records.open(viewer, db), entity, selection);
    download.start(entity);
    for await (const chunk of chunks) await download.write(chunk);
  }, "snapshot");
}

/** A response body that is written no faster than the client reads. It closes the connection if the client stalls. */
class Download {
  hasStarted = false;
  private readonly body = new PassThrough();

  constructor(
    private readonly reply: FastifyReply,
    private readonly signal: AbortSignal,
    private readonly waitSeconds: number,
  ) {}

  start(entity: Entity): void {
    this.signal.throwIfAborted();
    this.hasStarted = true;
    const headers = {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": `attachment; filename="${encodeURIComponent(entity.name)}.csv"`,
    };
    void this.reply.headers(headers).send(this.body);
  }

  async write(chunk: string): Promise<void> {
    this.signal.throwIfAborted();
    if (this.body.write(chunk)) return;
    const stall = setTimeout(() => this.reply.raw.destroy(), this.waitSeconds * 1000);
    await once(this.body, "drain", { signal: this.signal }).finally(() => clearTimeout(stall));
  }

  end(): void {
    this.body.end();
  }
}
