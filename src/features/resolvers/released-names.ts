// The GraphQL names of the first release, beyond those that follow from an entity's declaration. Clients rely on them,
// so a resolver cannot take one. Every later name gives way instead, so these lists never grow.

const TYPES = `
  AccessChange AccessChangeConnection AccessChangeEdge AccessExplanation AccessHolder AccessHolderConnection
  AccessHolderEdge AccessLevel AccessReason Action ApiKey ApiKeyConnection ApiKeyEdge ApplyRolesPayload Boolean
  BooleanFilter Capability CreateApiKeyInput CreateApiKeyPayload CreateCustomRecordInput CreateEntityInput
  CreateWorkflowInput CustomFieldFilter CustomRecord CustomRecordConnection CustomRecordEdge CustomRecordFilter
  CustomRecordOrder CustomRecordPayload Date DateFilter DateTime DateTimeFilter Decimal DecimalAggregate
  DecimalFilter DeletePayload DeleteRoleInput EntityDefinition EntityPayload EntityRecord FieldDefinition
  FieldDefinitionInput FieldType HistoryChange HistoryDetails HistoryEntry HistoryEntryConnection HistoryEntryEdge
  HistoryFilter HistoryKind ID IdFilter Int IntFilter JSON LinkedIdentity LoginPayload Mutation Node Owner
  OwnerAction OwnerChoice OwnerChoiceConnection OwnerChoiceEdge OwnershipType PageInfo Permission PermissionInput
  Query RecordAccess RecordEvent RecordEventKind RecordPayload SaveRoleInput Settings Share SortDirection String
  StringFilter Subscription TransferPayload TransferredRecords Transition TransitionInput UpdateCustomRecordInput
  UpdateFieldDefinitionInput UpdateWorkflowInput UserSettingsInput Viewer Workflow WorkflowAction WorkflowPayload
  WorkflowPermission WorkflowPermissionInput WorkflowState WorkflowStepFilter Float`;

const QUERIES = `
  node entities ownerChoices apiKeys customRecord customRecords history viewer linkedIdentities workflows
  explainAccess whoCanAccess previewRoleChange previewUnitMove previewUserChange`;

const MUTATIONS = `
  assignRecord createApiKey revokeApiKey createEntity addEntityField updateEntityField removeEntityField
  deleteEntity createCustomRecord updateCustomRecord deleteCustomRecord updateUserSettings setPassword cloneRole
  transferRecords login switchOrganization logout changePassword applyRoles shareRecord unshareRecord loginWithJwt
  linkIdentity unlinkIdentity createWorkflow updateWorkflow deleteWorkflow performTransition`;

const RECORD_FIELDS = `
  User.organizations User.businessUnits User.roles BusinessUnit.children BusinessUnit.parent Role.permissions
  Role.workflowPermissions Role.capabilities Role.isAdministrator Account.contacts Account.opportunities
  Industry.accounts Industry.leads Lead.opportunities Campaign.leads Campaign.opportunities Contact.opportunities
  Product.opportunities`;

const paths = (names: string, prefix = ""): string[] =>
  names
    .trim()
    .split(/\s+/)
    .map((name) => prefix + name);

/** As in `Viewer`, `Mutation.login` or `Account.contacts`. */
export const RELEASED_NAMES: ReadonlySet<string> = new Set([
  ...paths(TYPES),
  ...paths(QUERIES, "Query."),
  ...paths(MUTATIONS, "Mutation."),
  ...paths(RECORD_FIELDS),
]);
