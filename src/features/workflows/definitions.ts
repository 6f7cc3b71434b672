import { randomUUID } from "node:crypto";
import { jsonb, type Sql, sql, uuid } from "../../database/sql.js";
import { dropPermissions } from "../directory/role-permissions.js";
import { keptValue } from "../../records/deleted/row.js";
import { rewriteDeleted } from "../../records/deleted/storage.js";
import type { Transition, Workflow } from "../../records/entities/catalog.js";
import { takesWorkflows } from "../../records/entities/entity.js";
import { checkLabels } from "../../records/entities/labels.js";
import { badInput, conflict, notFound } from "../../errors.js";
import type { Condition } from "../../records/sharing-rules/condition.js";
import { refuseIfRuleNames } from "../../records/sharing-rules/storage.js";
import { stepSql } from "../../records/sql/filter.js";
import { type TableRow, tableRow } from "../../records/sql/row.js";
import type { Writer } from "../../records/writes/writer.js";

export interface WorkflowShape {
  steps: string[];
  transitions: Transition[];
}

export interface NewWorkflow extends WorkflowShape {
  name: string;
  entity: string;
}

export async function createWorkflow(writer: Writer, input: NewWorkflow): Promise<Workflow> {
  const { catalog } = writer.viewer;
  const { name } = input;
  checkLabels([name], "name");
  const entity = catalog.entity(input.entity);
  if (!takesWorkflows(entity)) throw badInput("entity", "A workflow needs a CRM or custom entity.");
  if (catalog.workflows.some((other) => other.name.toLowerCase() === name.toLowerCase())) {
    throw conflict("There is a workflow of that name already. Choose another.", "name");
  }
  const workflow = { id: randomUUID(), name, entity: entity.name, ...checkedShape(input) };
  await writer.db.query(
    sql`insert into workflows select * from jsonb_populate_record(null::workflows, ${jsonb({ ...workflow, entity: entity.key })})`,
  );
  recordDefinitionChange(writer, null, workflow);
  return workflow;
}

export async function updateWorkflow(
  writer: Writer,
  name: string,
  input: { [Key in keyof WorkflowShape]?: WorkflowShape[Key] | null },
): Promise<Workflow> {
  const [before, row] = await lockWorkflow(writer, name);
  const shape = checkedShape({
    steps: input.steps ?? before.steps,
    transitions: input.transitions ?? before.transitions,
  });
  for (const step of before.steps.filter((old) => !shape.steps.includes(old))) {
    const namesStep = (condition: Condition): boolean => stepsNamed(condition, before).includes(step);
    await refuseIfRuleNames(writer, row.entity, `the step ${JSON.stringify(step)}`, namesStep, "steps");
    if (!(await anyRecord(writer, row, sql`${stepSql(row, before)} = ${step}`))) continue;
    throw conflict(`Records are at the step ${JSON.stringify(step)}. Move them on before you remove it.`, "steps");
  }
  if (shape.steps[0] !== before.steps[0]) {
    // A record that was never moved stores no step, and would otherwise jump to the new first one.
    const first = jsonb({ [before.id]: before.steps[0] });
    await writer.db.query(sql`
      update ${row.table} set steps = coalesce(steps, '{}') || ${first} where (steps ? ${before.id}) is not true`);
    const kept = sql`coalesce(${keptValue("steps", "jsonb")}, '{}')`;
    const data = sql`t.data || jsonb_build_object('steps', ${kept} || ${first})`;
    await rewriteDeleted(writer.db, row.entity, data, sql`not ${kept} ? ${before.id}`);
  }
  await writer.db.query(sql`
    update workflows set steps = ${jsonb(shape.steps)}, transitions = ${jsonb(shape.transitions)}
    where id = ${uuid(before.id)}`);
  await dropPermissions(writer, ({ workflow, transition }) => {
    return workflow === name && transition != null && !shape.transitions.some((kept) => kept.name === transition);
  });
  const after = { ...before, ...shape };
  recordDefinitionChange(writer, before, after);
  return after;
}

export async function deleteWorkflow(writer: Writer, name: string, confirmDataLoss: boolean): Promise<void> {
  const [workflow, row] = await lockWorkflow(writer, name);
  const namesIt = (condition: Condition): boolean => stepsNamed(condition, workflow).length > 0;
  await refuseIfRuleNames(writer, row.entity, `the workflow ${name}`, namesIt, "name");
  if (!confirmDataLoss && (await anyRecord(writer, row, sql`${stepSql(row, workflow)} <> ${workflow.steps[0]}`))) {
    throw conflict("Records have moved along this workflow. Pass confirmDataLoss: true to forget their steps.");
  }
  await writer.db.query(sql`update ${row.table} set steps = steps - ${workflow.id}::text where steps ? ${workflow.id}`);
  await writer.db.query(sql`delete from workflows where id = ${uuid(workflow.id)}`);
  await dropPermissions(writer, (permission) => permission.workflow === name);
  recordDefinitionChange(writer, workflow, null);
}

const stepsNamed = ({ workflows }: Condition, { id }: Workflow): readonly string[] =>
  [...workflows].flatMap(([workflow, steps]) => (workflow.id === id ? steps : []));

/** Locks the workflow's row. This waits for running transitions, which hold a shared lock on it. */
async function lockWorkflow({ db, viewer }: Writer, name: string): Promise<[Workflow, TableRow]> {
  const [workflow] = await db.query<Workflow>(sql`select * from workflows where name = ${name} for update`);
  if (!workflow) throw notFound("workflow", "name");
  const entity = viewer.catalog.entity(viewer.catalog.nameOf(workflow.entity));
  return [{ ...workflow, entity: entity.name }, tableRow(entity)];
}

/** Whether any record meets the condition. Hidden records count too, because they would also lose their step. */
async function anyRecord({ db }: Writer, row: TableRow, condition: Sql): Promise<boolean> {
  return (await db.query(sql`select from ${row.table} where ${condition} limit 1`)).length > 0;
}

function checkedShape({ steps, transitions }: WorkflowShape): Pick<Workflow, "steps" | "transitions"> {
  const [first, ...rest] = steps;
  if (first === undefined) throw badInput("steps", "A workflow needs at least one step.");
  checkLabels(steps, "steps");
  checkLabels(
    transitions.map(({ name }) => name),
    "transitions",
  );
  for (const { name, from, to } of transitions) {
    if (from.length === 0) throw badInput("transitions", `The transition ${name} needs a step to start from.`);
    const unknown = [...from, to].find((step) => !steps.includes(step));
    if (unknown === undefined) continue;
    throw badInput(
      "transitions",
      `The transition ${name} names ${JSON.stringify(unknown)}, which is not among the steps.`,
    );
  }
  const plain = transitions.map(({ name, from, to }) => ({ name, from: [...new Set(from)], to }));
  return { steps: [first, ...rest], transitions: plain };
}

function recordDefinitionChange(writer: Writer, before: Workflow | null, after: Workflow | null): void {
  const shape = (workflow: Workflow | null): WorkflowShape | null =>
    workflow && { steps: workflow.steps, transitions: workflow.transitions };
  const subject = after ?? before;
  writer.changed({
    kind: "DEFINITION_CHANGED",
    entity: subject ? writer.viewer.catalog.entity(subject.entity).key : undefined,
    changes: { definition: [shape(before), shape(after)] },
    details: { workflow: subject?.name },
  });
}
