import type { FastifyInstance } from "fastify";
import { transferredEntity } from "../columns.js";
import { CsvInputError } from "../csv/index.js";
import { describeFile } from "../import/file-columns.js";
import { readImportOptions } from "../import/options.js";
import { authorize, readQuery, type Service, whileConnected } from "./service.js";
import { checkUpload, discardUpload, withUpload } from "./upload.js";

export function addColumnsRoute(app: FastifyInstance, service: Service): void {
  const { config, slots } = service;
  app.post<{ Params: { entity: string } }>("/import/:entity/columns", async (request, reply) => {
    try {
      const viewer = await authorize(service, request, "IMPORT_RECORDS");
      const entity = transferredEntity(viewer.catalog, request.params.entity);
      const options = readImportOptions(viewer, entity, readQuery(request, ["encoding", "delimiter"]));
      checkUpload(request.raw, config);
      return await slots.run(viewer.userId, whileConnected(reply), () =>
        withUpload(request.raw, config, (path) => describeFile(viewer, entity, options, path)),
      );
    } catch (error) {
      discardUpload(request.raw);
      if (!(error instanceof CsvInputError)) throw error;
      return reply.code(422).send({ errors: error.errors, total: error.errors.length });
    }
  });
}
