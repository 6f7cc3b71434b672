import { Card, NativeSelect } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSearchParams } from "react-router";
import { Page } from "../components/page.js";
import { Empty } from "../components/states.js";
import { useSession } from "../session/session.js";
import { DropZone } from "./drop-zone.js";
import { FileReview } from "./file-review.js";
import { ImportRun } from "./import-run.js";
import { NO_SETTINGS, type Options } from "./settings.js";

/** Roles have a file of their own, and organizations have none. */
const NOT_IMPORTED = ["Role", "Organization"];

export function ImportPage(): ReactElement {
  const session = useSession();
  const [parameters, setParameters] = useSearchParams();
  const [file, setFile] = useState<File>();
  const [settings, setSettings] = useState(NO_SETTINGS);
  const [confirmed, setConfirmed] = useState<Options>();
  const names = session.entities
    .map(({ name }) => name)
    .filter((name) => !NOT_IMPORTED.includes(name) && (session.can("CREATE", name) || session.can("EDIT", name)))
    .sort();
  const entity = names.find((name) => name === parameters.get("entity")) ?? names[0];
  if (!entity || !session.has("IMPORT_RECORDS")) {
    return (
      <Page title="Import">
        <Card>
          <Empty title="Your roles do not let you import">
            It takes the capability to import, and Create or Edit on an entity.
          </Empty>
        </Card>
      </Page>
    );
  }

  function chooseAnotherFile(): void {
    setFile(undefined);
    setSettings({ ...settings, options: { ...settings.options, sheet: "" } });
  }

  function startOver(): void {
    setFile(undefined);
    setSettings(NO_SETTINGS);
    setConfirmed(undefined);
  }

  const description = `New records go to ${session.viewer.organization.name}, unless a column says otherwise. The whole file is stored, or none of it.`;
  if (file && confirmed) {
    return (
      <Page title="Import" description={description}>
        <ImportRun
          entity={entity}
          file={file}
          options={confirmed}
          onBack={() => setConfirmed(undefined)}
          onStartOver={startOver}
        />
      </Page>
    );
  }
  return (
    <Page title="Import" description={description}>
      <NativeSelect
        label="Each row is one"
        w={300}
        data={names}
        value={entity}
        onChange={(event) => {
          setSettings(NO_SETTINGS);
          setParameters({ entity: event.currentTarget.value }, { replace: true });
        }}
      />
      {file ? (
        <FileReview
          entity={entity}
          file={file}
          settings={settings}
          onChange={setSettings}
          onConfirm={setConfirmed}
          onChooseAnother={chooseAnotherFile}
        />
      ) : (
        <DropZone onFile={setFile} />
      )}
    </Page>
  );
}
