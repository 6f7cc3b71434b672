import { Anchor, Card, Group, Text, Timeline, Title } from "@mantine/core";
import { Check, ChevronRight, Lightbulb, type LucideIcon, MapPin, UserRound, X } from "lucide-react";
import { Fragment, type ReactElement, type ReactNode } from "react";
import { Link } from "react-router";
import { LevelBadge } from "../../components/level-badge.js";
import { inWords } from "../../components/words.js";
import type { RecordExplanationQuery } from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { useEntity } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { directoryPath } from "../paths.js";

type Explanation = RecordExplanationQuery["explainAccess"];
type Reason = Explanation["reasons"][number];

/** These codes describe the situation. All others give what allows the action, or what is lacking. */
const FACTS = [
  "OWNER",
  "SAME_UNIT",
  "UNIT_BELOW",
  "SAME_ORGANIZATION",
  "OTHER_ORGANIZATION",
  "FOLLOWS_PARENT",
  "NEW_OWNER_MUST_BE_IN_REACH",
];

function lookOf({ code }: Reason, allowed: boolean): { tone: string; icon: LucideIcon } {
  if (FACTS.includes(code)) return { tone: "fact", icon: MapPin };
  if (code === "LEVEL_NEEDED") return { tone: "remedy", icon: Lightbulb };
  return allowed ? { tone: "allows", icon: Check } : { tone: "denies", icon: X };
}

function CauseLink({ kind, name, to }: { kind: string; name?: string; to: string }): ReactElement {
  return (
    <Anchor component={Link} to={to} className="cause-link">
      <span>
        {kind}
        {name && `: ${name}`}
      </span>
      <ChevronRight size={12} aria-hidden />
    </Anchor>
  );
}

function Step({ children, links }: { children: ReactNode; links: ReactNode[] }): ReactElement {
  return (
    <>
      <Text size="sm" pt={3} className="field-text">
        {children}
      </Text>
      {links.some(Boolean) && (
        <Group gap={6} mt={6}>
          {links.map((link, index) => (
            <Fragment key={index}>{link}</Fragment>
          ))}
        </Group>
      )}
    </>
  );
}

/** From the user, by way of the record's place, to the role, share or rule that decides. `what` is like "view this lead". */
export function ReasonChain(props: { explanation: Explanation; what: string; row: Row }): ReactElement {
  const { explanation, what, row } = props;
  const { allowed, userId, username, organizationName, reasons } = explanation;
  const { entity } = useEntity();
  const isSelf = useSession().viewer.user.id === userId;
  const parent = row.titles[String(row.values[entity.parent ?? ""])];

  const linksOf = ({ code, level, causes }: Reason): ReactNode[] => [
    ...causes.map(({ kind, causeId, name }) => {
      const to = directoryPath(kind, causeId);
      return to && <CauseLink kind={kind === "USER" ? "Owner" : inWords(kind)} name={name} to={to} />;
    }),
    code.startsWith("SHARE") && !code.includes("RULE") && row.access.actions.includes("SHARE") && (
      <CauseLink kind="Its shares" to="?tab=shares" />
    ),
    code === "FOLLOWS_PARENT" && parent?.to && (
      <CauseLink kind="Parent" name={parent.title} to={`${parent.to}?tab=access`} />
    ),
    level && <LevelBadge level={level} />,
  ];

  const Verdict = allowed ? Check : X;
  return (
    <Card component="section" aria-label="Explanation">
      <Group gap="sm" mb="lg" wrap="nowrap" role="status">
        <span className="verdict" data-tone={allowed ? "allows" : "denies"}>
          <Verdict size={16} strokeWidth={3} aria-hidden />
        </span>
        <Title order={2} size="h3" className="field-text">
          {isSelf ? "You" : username} {allowed ? "can" : "cannot"} {what}
        </Title>
      </Group>
      <Timeline bulletSize={28} lineWidth={2} className="chain" role="list" aria-label="Reasons">
        <Timeline.Item role="listitem" bullet={<UserRound size={14} aria-hidden />}>
          <Step links={[<CauseLink kind="User" name={username} to={`/users/${userId}`} />]}>
            The question is about {username}, logged in to {organizationName}.
          </Step>
        </Timeline.Item>
        {reasons.map((reason, index) => {
          const { tone, icon: Icon } = lookOf(reason, allowed);
          return (
            <Timeline.Item key={index} role="listitem" data-tone={tone} bullet={<Icon size={14} aria-hidden />}>
              <Step links={linksOf(reason)}>{reason.message}</Step>
            </Timeline.Item>
          );
        })}
      </Timeline>
    </Card>
  );
}
