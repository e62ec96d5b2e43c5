"""`misa plant token`, `tokens` and `revoke`: who may use the plant's server."""

import json
from typing import Annotated

from misa.cli import options
from misa.cli.options import Database, argument, option
from misa.cli.printing import print_table
from misa.store.file import transaction
from misa.store.tokens import Tokens

app = options.new_app()


@app.command()
def token(
    database: Database,
    role: Annotated[str, option("R", "viewer, floor or planner.")],
    name: Annotated[str, option("TEXT", "Whose it is, for the list.")] = "",
) -> None:
    """Print a new token for misa serve. It cannot be shown again."""
    with transaction(database, write=True) as connection:
        secret = Tokens(connection).issue(role, name)
    print(secret)


@app.command()
def tokens(database: Database, as_json: options.Json = False) -> None:
    """List the tokens by number."""
    with transaction(database) as connection:
        listed = Tokens(connection).listed()
    if as_json:
        print(json.dumps({"tokens": [one._asdict() for one in listed]}))
    elif listed:
        rows = [(*one[:4], one.revoked or "") for one in listed]
        print_table(("Token", "Role", "Name", "Made", "Revoked"), rows, "><<<<")
    else:
        print("The plant has no tokens. `misa plant token` makes one.")


@app.command()
def revoke(
    database: Database,
    number: Annotated[int, argument("N", "Its number in misa plant tokens.")],
) -> None:
    """Make a token invalid, also for a server that is running."""
    with transaction(database, write=True) as connection:
        revoked = Tokens(connection).revoke(number)
    print(f"Revoked token {number}, of the role {revoked.role}.")
