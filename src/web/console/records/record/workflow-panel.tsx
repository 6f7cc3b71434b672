import { Button, Group } from "@mantine/core";
import type { ReactElement } from "react";
import { useApiMutation } from "../../api/hooks.js";
import { HiddenValue } from "../../components/hidden-value.js";
import { Panel } from "../../components/panel.js";
import { inWords } from "../../components/words.js";
import { MoveRecordDocument } from "../../generated/graphql.js";
import type { Workflow } from "../data/entity.js";
import type { Row } from "../data/rows.js";

/** A workflow's steps, with a button for each transition that the viewer may perform from the record's step. */
export function WorkflowPanel({ row, workflow }: { row: Row; workflow: Workflow }): ReactElement {
  const move = useApiMutation(MoveRecordDocument, { success: "The step is changed." });
  const state = row.workflows.find((candidate) => candidate.workflow === workflow.name);
  const buttons = state?.availableTransitions.map((name) => (
    <Button
      key={name}
      variant="default"
      size="xs"
      loading={move.isPending && move.variables.transition === name}
      onClick={() => move.mutate({ id: row.id, workflow: workflow.name, transition: name })}
    >
      {inWords(name)}
    </Button>
  ));
  return (
    <Panel title={inWords(workflow.name)} action={<Group gap="xs">{buttons}</Group>}>
      {state ? (
        <ol className="steps">
          {workflow.steps.map((step) => (
            <li key={step} aria-current={step === state.step ? "step" : undefined}>
              {inWords(step)}
            </li>
          ))}
        </ol>
      ) : (
        <HiddenValue />
      )}
    </Panel>
  );
}
