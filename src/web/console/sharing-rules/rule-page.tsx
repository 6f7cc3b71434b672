import { Alert, Button, Card } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { flushSync } from "react-dom";
import { useLocation, useNavigate, useParams } from "react-router";
import type { ApiError } from "../api/client.js";
import { useApiQuery } from "../api/hooks.js";
import { fieldErrors } from "../components/field-errors.js";
import { Page } from "../components/page.js";
import { Empty, Failure, Loaded } from "../components/states.js";
import { UnsavedGuard } from "../components/unsaved-guard.js";
import {
  OrganizationNamesDocument,
  RuleSubjectsDocument,
  type RuleSubjectsQuery,
  type SavedRuleFragment,
  SharingRuleDocument,
  type WholeRuleFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { subjectsOf } from "./conditions.js";
import { DeleteRuleDialog, ReviewRuleDialog } from "./rule-dialogs.js";
import { changesOf, draftOfRule, isComplete, RULE_FIELDS, type RuleDraft } from "./rule-draft.js";
import { ruleEntities, RuleForm } from "./rule-form.js";

const PARENT = { label: "Sharing rules", to: "/sharing-rules" };

export function NewRulePage(): ReactElement {
  const session = useSession();
  const definitions = useApiQuery(RuleSubjectsDocument, { withWorkflows: session.has("MANAGE_WORKFLOWS") });
  const [entity] = ruleEntities(session);
  if (!entity || !session.has("MANAGE_SHARING_RULES")) {
    return (
      <Page title="New sharing rule" parent={PARENT}>
        <Card>
          <Empty title="You cannot make rules">
            That takes the capability Manage sharing rules, and Share at Organization level or more.
          </Empty>
        </Card>
      </Page>
    );
  }
  const blank: RuleDraft = {
    ...{ name: "", entity, organization: session.viewer.organization, givesEdit: false, expiresAt: "" },
    filter: { joinedBy: "and", rows: [] },
    grantee: { kind: "Team", chosen: null },
  };
  return <Loaded query={definitions}>{(all) => <RuleEditor saved={blank} definitions={all} />}</Loaded>;
}

export function RulePage(): ReactElement {
  const { id = "" } = useParams();
  const query = useApiQuery(SharingRuleDocument, { id });
  return (
    <Loaded query={query}>
      {({ sharingRule: rule }) => (rule ? <StoredRule key={id} rule={rule} /> : <NotFound />)}
    </Loaded>
  );
}

function StoredRule({ rule }: { rule: WholeRuleFragment }): ReactElement {
  const definitions = useApiQuery(RuleSubjectsDocument, { withWorkflows: useSession().has("MANAGE_WORKFLOWS") });
  const { data } = useApiQuery(OrganizationNamesDocument, { ids: [rule.organizationId] });
  const organization = data?.organizations.nodes[0] ?? { id: rule.organizationId, name: data ? "A hidden one" : "" };
  return (
    <Loaded query={definitions}>
      {(all) => (
        <RuleEditor
          rule={rule}
          saved={draftOfRule(rule, organization, subjectsOf(rule.entity, all))}
          definitions={all}
        />
      )}
    </Loaded>
  );
}

function RuleEditor(props: {
  rule?: WholeRuleFragment;
  saved: RuleDraft;
  definitions: RuleSubjectsQuery;
}): ReactElement {
  const { rule, saved, definitions } = props;
  const navigate = useNavigate();
  const warnings = (useLocation().state as { warnings?: string[] } | null)?.warnings ?? [];
  // Only the edits are kept, with the version that they started from. So they go on top of someone else's change.
  const [edits, setEdits] = useState<Partial<RuleDraft> & { version?: number }>({});
  const [showsFaults, setShowsFaults] = useState(false);
  const [error, setError] = useState<ApiError>();
  const [dialog, setDialog] = useState<"review" | "delete">();
  const draft = { ...saved, ...edits };
  const isChanged = Object.keys(changesOf(draft, saved)).length > 0;

  function review(): void {
    setShowsFaults(true);
    if (isComplete(draft)) setDialog("review");
  }

  function onSaved({ id, warnings }: SavedRuleFragment): void {
    // The guard against leaving must be gone before the page is left.
    flushSync(() => {
      setEdits({});
      setShowsFaults(false);
      setDialog(undefined);
    });
    void navigate(`/sharing-rules/${id}`, { replace: true, state: { warnings } });
  }

  const actions = (
    <>
      {rule && (
        <Button variant="default" onClick={() => (isChanged ? setEdits({}) : setDialog("delete"))}>
          {isChanged ? "Discard" : "Delete"}
        </Button>
      )}
      {(!rule || isChanged) && <Button onClick={review}>Review and save</Button>}
    </>
  );
  return (
    <Page
      title={rule?.name ?? "New sharing rule"}
      description="It shares every record that meets its conditions, now or later."
      parent={PARENT}
      actions={actions}
    >
      {rule?.problem && <Failure message={`This rule shares nothing. ${rule.problem}`} />}
      {warnings.map((warning) => (
        <Alert key={warning} color="yellow">
          {warning}
        </Alert>
      ))}
      <RuleForm
        {...{ draft, definitions, showsFaults }}
        isNew={!rule}
        errors={fieldErrors(error, RULE_FIELDS).at}
        onChange={(changed) => {
          setEdits({ version: rule?.version, ...edits, ...changed });
          setError(undefined);
        }}
      />
      {isChanged && <UnsavedGuard />}
      {dialog === "review" && (
        <ReviewRuleDialog
          {...{ draft, saved, onSaved }}
          stored={rule && { id: rule.id, version: edits.version ?? rule.version }}
          onConflict={() => setEdits({ ...edits, version: undefined })}
          onClose={(fault) => {
            setDialog(undefined);
            setError(fault);
          }}
        />
      )}
      {dialog === "delete" && rule && <DeleteRuleDialog rule={rule} onClose={() => setDialog(undefined)} />}
    </Page>
  );
}
