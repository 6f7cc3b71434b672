import type { ApolloServerPlugin } from "@apollo/server";

/** Tells the browser's developer tools how long the operation took to execute. */
export const timing: ApolloServerPlugin = {
  requestDidStart: async ({ response }) => ({
    async executionDidStart() {
      const start = performance.now();
      return {
        async executionDidEnd() {
          response.http.headers.set("server-timing", `execute;dur=${Math.round(performance.now() - start)}`);
        },
      };
    },
  }),
};
