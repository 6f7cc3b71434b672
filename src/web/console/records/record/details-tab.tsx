import { Anchor, Grid } from "@mantine/core";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { Moment } from "../../components/expiry.js";
import { HiddenValue } from "../../components/hidden-value.js";
import { Facts, Muted, Panel } from "../../components/panel.js";
import { inWords } from "../../components/words.js";
import { type Field, useEntity } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { useTitles } from "../data/titles.js";
import { FieldValue, TitleLink } from "../fields/field-value.js";
import { RelatedLists } from "./related-lists.js";
import { WorkflowPanel } from "./workflow-panel.js";

export function DetailsTab({ row }: { row: Row }): ReactElement {
  const { entity } = useEntity();
  const { ownerId, ownerName, organization, access } = row;
  const hasOwner = entity.ownershipType === "USER" || entity.ownershipType === "BUSINESS_UNIT";
  const titles = useTitles(hasOwner && ownerId ? [{ id: ownerId }] : []);
  const valueOf = (field: Field): ReactElement => (
    <span className="field-text" title={field.description || undefined}>
      <FieldValue row={row} field={field} empty={<Muted>Not set</Muted>} />
      {access.hiddenFields.includes(field.name) && (
        <Anchor
          component={Link}
          to={`?tab=access&field=${field.name}`}
          aria-label={`Why is ${inWords(field.name)} hidden?`}
          inherit
          ml="sm"
          underline="always"
        >
          Why?
        </Anchor>
      )}
    </span>
  );
  return (
    <>
      {entity.workflows.map((workflow) => (
        <WorkflowPanel key={workflow.name} row={row} workflow={workflow} />
      ))}
      <Grid>
        <Grid.Col span={{ base: 12, md: 7.5 }}>
          <Panel title={inWords(entity.name)}>
            <Facts
              nameWidth={168}
              entries={Object.fromEntries(entity.fields.map((field) => [inWords(field.name), valueOf(field)]))}
            />
          </Panel>
        </Grid.Col>
        <Grid.Col span={{ base: 12, md: 4.5 }}>
          <Panel title="About this record">
            <Facts
              nameWidth={112}
              entries={{
                Owner: hasOwner && ownerName && <TitleLink titled={{ ...titles?.[ownerId ?? ""], title: ownerName }} />,
                Organization: row.organizationId !== null && (organization?.name ?? <HiddenValue />),
                Created: <Moment at={row.createdAt} />,
                Updated: <Moment at={row.updatedAt} />,
                "You may": access.actions.map(inWords).join(", "),
              }}
            />
          </Panel>
        </Grid.Col>
      </Grid>
      <RelatedLists row={row} />
    </>
  );
}
