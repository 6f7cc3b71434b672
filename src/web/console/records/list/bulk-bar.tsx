import { Button } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSession } from "../../session/session.js";
import { AssignDialog, DeleteDialog, EditManyDialog, MoveManyDialog } from "../bulk-dialogs.js";
import { useEntity } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { SelectionBar } from "./row-selection.js";

const DIALOGS = { Edit: EditManyDialog, Move: MoveManyDialog, Assign: AssignDialog, Delete: DeleteDialog };

export function BulkBar({ rows, onDone }: { rows: Row[]; onDone: () => void }): ReactElement {
  const { entity } = useEntity();
  const session = useSession();
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const offered = {
    Edit: session.can("EDIT", entity.name),
    Move: rows.some(({ workflows }) => workflows.some((state) => state.availableTransitions.length > 0)),
    Assign: session.can("ASSIGN", entity.name),
    Delete: session.can("DELETE", entity.name),
  };
  const Dialog = open && DIALOGS[open];
  const close = (): void => setOpen(undefined);
  return (
    <>
      <SelectionBar count={rows.length} onClear={onDone}>
        {(Object.keys(DIALOGS) as (keyof typeof DIALOGS)[])
          .filter((name) => offered[name])
          .map((name) => (
            <Button key={name} variant="default" size="xs" onClick={() => setOpen(name)}>
              {name === "Move" ? "Change step" : name}
            </Button>
          ))}
      </SelectionBar>
      {Dialog && (
        <Dialog
          rows={rows}
          onClose={close}
          onDone={() => {
            close();
            onDone();
          }}
        />
      )}
    </>
  );
}
