import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { PassThrough } from "node:stream";
import { transferredEntity } from "../columns.js";
import { importFile, type ImportRequest } from "../import/import-file.js";
import { IMPORT_OPTION_NAMES, MAP_PREFIX, readImportOptions } from "../import/options.js";
import { type ImportEvent, type ImportProgress, type ImportResult, PROGRESS_TYPE } from "../import/result.js";
import { failureOf } from "./failures.js";
import { admit, readQuery, type Service, whileConnected } from "./service.js";
import { checkUpload, discardUpload, withUpload } from "./upload.js";

type Upload = FastifyRequest<{ Params: { entity: string } }>;

export function addImportRoute(app: FastifyInstance, service: Service): void {
  app.post("/import/:entity", async (request: Upload, reply) => {
    const events = request.headers.accept?.includes(PROGRESS_TYPE) ? new EventStream(reply) : undefined;
    try {
      const result = await receive(service, request, whileConnected(reply), (progress) => events?.send(progress));
      if (!events?.hasStarted) return result;
      events.end({ status: 200, body: result });
    } catch (error) {
      discardUpload(request.raw);
      if (!events?.hasStarted) throw error;
      const { status, body } = failureOf(error, request.log);
      events.end({ status, body });
    }
    return reply;
  });
}

async function receive(
  service: Service,
  request: Upload,
  signal: AbortSignal,
  onProgress: (progress: ImportProgress) => void,
): Promise<ImportResult> {
  const { records, config, slots } = service;
  const check = async (): Promise<ImportRequest> => {
    const viewer = await admit(service, request, "IMPORT_RECORDS");
    const entity = transferredEntity(viewer.catalog, request.params.entity);
    const options = readImportOptions(entity, readQuery(request, IMPORT_OPTION_NAMES, MAP_PREFIX));
    return { viewer, entity, options, signal, onProgress };
  };
  const { viewer } = await check();
  checkUpload(request.raw, config);
  return slots.run(viewer.userId, signal, () =>
    withUpload(request.raw, config, async (path) => importFile(records, await check(), path)),
  );
}

/** One line of JSON for each event. The answer starts with the first. */
class EventStream {
  hasStarted = false;
  private readonly lines = new PassThrough();

  constructor(private readonly reply: FastifyReply) {}

  send(event: ImportEvent): void {
    if (!this.hasStarted) void this.reply.type(PROGRESS_TYPE).header("x-accel-buffering", "no").send(this.lines);
    this.hasStarted = true;
    this.lines.write(`${JSON.stringify(event)}\n`);
  }

  end(event: ImportEvent): void {
    this.send(event);
    this.lines.end();
  }
}
