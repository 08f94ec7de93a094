CREATE TABLE tenants (
    id text PRIMARY KEY,
    transfers bigint NOT NULL
);

CREATE TABLE accounts (
    tenant_id text REFERENCES tenants,
    name text,
    balance bigint NOT NULL,
    PRIMARY KEY (tenant_id, name)
);

CREATE TABLE transfers (
    tenant_id text REFERENCES tenants,
    id bigint GENERATED ALWAYS AS IDENTITY,
    amount bigint NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
