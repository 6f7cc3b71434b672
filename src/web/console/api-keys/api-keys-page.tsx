import type { ReactElement } from "react";
import { Page } from "../components/page.js";
import { ApiKeyList } from "./api-key-list.js";
import { NewKeyButton } from "./new-key-dialog.js";

export function ApiKeysPage(): ReactElement {
  return (
    <Page
      title="API keys"
      description="A key lets a program act as one user in one organization. It never holds more than its user."
      actions={<NewKeyButton />}
    >
      <ApiKeyList />
    </Page>
  );
}
