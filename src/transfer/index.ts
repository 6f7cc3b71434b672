import type { Feature } from "../graphql/feature.js";
import type { Records } from "../records/records.js";
import type { TransferConfig } from "./config.js";
import { addExportRoute } from "./http/export-route.js";
import { failureOf } from "./http/failures.js";
import { addImportRoute } from "./http/import-route.js";
import { Slots } from "./http/slots.js";
import { isForm } from "./http/upload.js";

export function transfer(records: Records, config: TransferConfig): Feature {
  return {
    async attach(host) {
      const slots = new Slots(config.AMBIT_MAX_TRANSFERS, config.AMBIT_TRANSFER_WAIT_SECONDS);
      await host.app.register((app, _options, done) => {
        // The body stays unread until the caller is known, and is a file whatever type it claims.
        app.removeAllContentTypeParsers();
        app.addContentTypeParser("*", (_request, _body, parsed) => parsed(null));
        app.addHook("onRequest", ({ raw: { headers } }, _reply, next) => {
          // Fastify would refuse a malformed one.
          if (!isForm(headers)) delete headers["content-type"];
          next();
        });
        app.setErrorHandler((error, request, reply) => {
          const { status, headers, body } = failureOf(error, request.log);
          return reply.code(status).headers(headers).send(body);
        });
        const service = { host, records, config, slots };
        addImportRoute(app, service);
        addExportRoute(app, service);
        done();
      });
    },
  };
}
