import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { PassThrough } from "node:stream";
import { INTERNAL_ERROR } from "../../../graphql/errors.js";
import { publicError } from "../../../database/public-error.js";
import { transferredEntity } from "../columns.js";
import { FileRefused, importFile, type ImportRequest } from "../import/import-file.js";
import { MAP_PREFIX } from "../import/mapping.js";
import { IMPORT_OPTION_NAMES, readImportOptions, VALUE_PREFIX } from "../import/options.js";
import { type ImportEvent, type ImportProgress, type ImportResult, PROGRESS_TYPE } from "../import/result.js";
import { authorize, readQuery, type Service, whileConnected } from "./service.js";
import { checkUpload, discardUpload, withUpload } from "./upload.js";

type Upload = FastifyRequest<{ Params: { entity: string } }>;

const PREFIXES = { [MAP_PREFIX]: "<header>", [VALUE_PREFIX]: "<field>.<text>" };

export function addImportRoute(app: FastifyInstance, service: Service): void {
  app.post("/import/:entity", async (request: Upload, reply) => {
    const events = request.headers.accept?.includes(PROGRESS_TYPE) ? new EventStream(reply) : undefined;
    try {
      const result = await receive(service, request, whileConnected(reply), (progress) => events?.send(progress));
      if (!events?.hasStarted) return result;
      events.end(result);
    } catch (error) {
      discardUpload(request.raw);
      if (events?.hasStarted) events.end(lastEvent(error, request));
      else if (error instanceof FileRefused) return reply.code(422).send(error.answer);
      else throw error;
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
    const context = await authorize(service, request, "IMPORT_RECORDS");
    const { viewer } = context;
    const entity = transferredEntity(viewer.catalog, request.params.entity);
    const options = readImportOptions(viewer, entity, readQuery(request, IMPORT_OPTION_NAMES, PREFIXES));
    const write: ImportRequest["write"] = (work) => context.writeTo(entity, work);
    return { viewer, write, entity, options, signal, onProgress, maxBytes: config.AMBIT_MAX_IMPORT_BYTES };
  };
  const { viewer } = await check();
  checkUpload(request.raw, config);
  return slots.run(viewer.userId, signal, () =>
    withUpload(request.raw, config, async (path) => importFile(records, await check(), path)),
  );
}

/** The error as a last event, for when the response has already started. It has the form of the usual error body. */
function lastEvent(error: unknown, request: Upload): ImportEvent {
  if (error instanceof FileRefused) return error.answer;
  const known = publicError(error);
  if (known) return { errors: [{ message: known.message, extensions: { code: known.code } }] };
  request.log.error({ err: error }, "import failed");
  return { errors: [INTERNAL_ERROR] };
}

/** Sends one line of JSON for each event. The response starts with the first event. */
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
