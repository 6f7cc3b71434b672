import type { FastifyInstance } from "fastify";
import { transferredEntity } from "../columns.js";
import { CsvInputError } from "../csv/index.js";
import { describeFile } from "../import/file-columns.js";
import { readImportOptions } from "../import/options.js";
import { sourceOf } from "../import/source.js";
import { authorize, readQuery, type Service, whileConnected } from "./service.js";
import { checkUpload, discardUpload, withUpload } from "./upload.js";

export function addColumnsRoute(app: FastifyInstance, service: Service): void {
  const { config, slots } = service;
  app.post<{ Params: { entity: string } }>("/import/:entity/columns", async (request, reply) => {
    try {
      const { viewer } = await authorize(service, request, "IMPORT_RECORDS");
      const entity = transferredEntity(viewer.catalog, request.params.entity);
      const options = readImportOptions(viewer, entity, readQuery(request, ["encoding", "delimiter", "sheet"]));
      checkUpload(request.raw, config);
      const signal = whileConnected(reply);
      return await slots.run(viewer.userId, signal, () =>
        withUpload(request.raw, config, async (path) => {
          const source = await sourceOf(path, options, { signal, maxBytes: config.AMBIT_MAX_IMPORT_BYTES });
          return describeFile(viewer, entity, options, source);
        }),
      );
    } catch (error) {
      discardUpload(request.raw);
      if (!(error instanceof CsvInputError)) throw error;
      return reply.code(422).send({ errors: error.errors, total: error.errors.length });
    }
  });
}
