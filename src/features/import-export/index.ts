import type { Feature } from "../../graphql/feature.js";
import type { Records } from "../../records/records.js";
import type { TransferConfig } from "./config.js";
import { addColumnsRoute } from "./http/columns-route.js";
import { addExportRoute } from "./http/export-route.js";
import { addImportRoute } from "./http/import-route.js";
import { Slots } from "./http/slots.js";
import { isForm } from "./http/upload.js";

export function transfer(records: Records, config: TransferConfig): Feature {
  return {
    async attach(host) {
      const atOnce = Math.min(config.AMBIT_MAX_TRANSFERS, Math.floor(config.AMBIT_DATABASE_POOL_SIZE / 2));
      const slots = new Slots(atOnce, config.AMBIT_TRANSFER_WAIT_SECONDS);
      await host.app.register((app, _options, done) => {
        // The body is not read until the caller is authenticated, and is treated as a file whatever its content type.
        app.removeAllContentTypeParsers();
        app.addContentTypeParser("*", (_request, _body, parsed) => parsed(null));
        app.addHook("onRequest", ({ raw: { headers } }, _reply, next) => {
          // Fastify would refuse a malformed content type. A form keeps its header so that `checkUpload` can refuse it.
          if (!isForm(headers)) delete headers["content-type"];
          next();
        });
        const service = { host, records, config, slots };
        addImportRoute(app, service);
        addColumnsRoute(app, service);
        addExportRoute(app, service);
        done();
      });
    },
  };
}
