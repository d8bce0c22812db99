"""Further variants to practise on, which are no other group's."""

from reliexam.answer_keys.store import Keys
from reliexam.exam.drawing import draw_variant, settle_again
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, frozen
from reliexam.exam.variant import Variant

_TRIES = 8


def fresh_problems(keys: Keys, group: str, number: int) -> tuple[Posed, ...]:
    """The same for the same number. Where a problem has no unused data left, the group gets its own again."""
    file = keys.exam.file
    exam = Exam(file.model_copy(update={"seed": f"practice/{file.seed}"}), keys.exam.folder, keys.exam.source)
    posed: dict[str, Posed] = {}
    for plan in (exam.problems[each.id] for each in keys.papers[group].problems):
        handed_out = [variants[plan.id] for variants in keys.variants.values() if plan.id in variants]
        taken = {variant.data for variant in handed_out}
        for attempt in range(_TRIES):
            drawn, variant = draw_variant(exam, plan, repr((group, number, attempt)), posed, taken)
            is_taken = any(_same_data(drawn, variant, other) for other in handed_out)
            if not is_taken or variant.data:  # With a digest, drawing has already tried all it can.
                break
        posed[plan.id] = settle_again(plan, keys.variants[group][plan.id], posed)[0] if is_taken else drawn
    return tuple(posed.values())


def _same_data(posed: Posed, variant: Variant, other: Variant) -> bool:
    if variant.data:
        return variant.data == other.data
    return all(frozen(variant.given.get(name)) == frozen(other.given.get(name)) for name in posed.data)
