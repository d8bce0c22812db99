"""Opening a folder's record, which the first command to need it makes."""

import secrets

from reliexam.answer_keys.store import Keys
from reliexam.record import migration, store
from reliexam.record.store import Record

COOKIE_KEY = "cookie key"


def open_record(keys: Keys, *, scratch: bool = False) -> Record:
    """It is made in one transaction, with all that the earlier stores hold. They are put away only after that."""
    record = Record(keys.folder, scratch=scratch)
    try:
        if record.format < store.FORMAT:
            with record.transaction():
                if not record.format:  # Another process may have been quicker.
                    record.create()
                    record.set_note(COOKIE_KEY, secrets.token_hex(32))
                    migration.take_over(record, keys)
                record.upgrade()
        migration.put_away(record)
    except BaseException:
        record.close()
        raise
    return record
