// This file is `ambit/testing`. Everything that it exports must keep working in every later release.

export { startTestServer, type TestServer } from "./server/testing/test-server.js";
export type { TestClient } from "./server/testing/test-client.js";
