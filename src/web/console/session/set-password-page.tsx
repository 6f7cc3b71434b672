import { Button, PasswordInput, Stack, Text } from "@mantine/core";
import { hasLength, matchesField, useForm } from "@mantine/form";
import type { ReactElement } from "react";
import { Link, useLocation, useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { setToken } from "../api/token.js";
import { Failure } from "../components/states.js";
import { LogInDocument, type LogInMutationVariables, SetPasswordWithLinkDocument } from "../generated/graphql.js";
import { PublicPage } from "./public-page.js";

/** A password link leads here, with its secret as the URL's fragment. */
export function SetPasswordPage(): ReactElement {
  const secret = useLocation().hash.slice(1);
  if (!secret) return <UnusableLink message="This link is incomplete. Copy the whole of it, or ask for a new one." />;
  return <PasswordForm key={secret} secret={secret} />;
}

function PasswordForm({ secret }: { secret: string }): ReactElement {
  const form = useForm({
    initialValues: { password: "", repeated: "" },
    validate: {
      password: hasLength({ min: 8 }, "Use at least 8 characters."),
      repeated: matchesField("password", "The two passwords differ."),
    },
  });
  const save = useApiMutation(SetPasswordWithLinkDocument, { form, showsError: true });
  const { data, error } = save;
  if (data) return <Done username={data.setPasswordWithLink.username} password={save.variables.password} />;
  if (error?.field === "secret") return <UnusableLink message={error.message} />;
  return (
    <PublicPage title="Choose a password">
      <form noValidate onSubmit={form.onSubmit(({ password }) => save.mutate({ secret, password }))}>
        <Stack>
          {error && error.field !== "password" && <Failure message={error.message} />}
          <PasswordInput
            label="New password"
            description="At least 8 characters."
            autoComplete="new-password"
            autoFocus
            {...form.getInputProps("password")}
          />
          <PasswordInput label="Repeat it" autoComplete="new-password" {...form.getInputProps("repeated")} />
          <Button type="submit" loading={save.isPending} mt="xs">
            Set password
          </Button>
        </Stack>
      </form>
    </PublicPage>
  );
}

function Done(credentials: LogInMutationVariables): ReactElement {
  const navigate = useNavigate();
  const logIn = useApiMutation(LogInDocument, {
    onSuccess({ login }) {
      setToken(login.token);
      void navigate("/", { replace: true });
    },
  });
  return (
    <PublicPage title="Your password is set">
      <Text size="sm" style={{ overflowWrap: "anywhere" }}>
        Your username is <strong>{credentials.username}</strong>.
      </Text>
      <Button autoFocus loading={logIn.isPending} onClick={() => logIn.mutate(credentials)}>
        Log in
      </Button>
    </PublicPage>
  );
}

function UnusableLink({ message }: { message: string }): ReactElement {
  return (
    <PublicPage title="This link does not work">
      <Failure message={message} />
      <Button component={Link} to="/" variant="default">
        Go to the login page
      </Button>
    </PublicPage>
  );
}
