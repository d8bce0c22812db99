"""All that students are told about their answers. None of it may give a key away."""

from reliexam.messages.message import MessageKind


class ReadAs(MessageKind):
    VALUE = "Read as {value}."
    FROM_QUIZ = "Taken from the quiz."
    BY_MARKER = "A marker read this from your work."
    SEVERAL = "{values:semicolons}"
    WITH_NOTES = "{value} ({notes:semicolons})"
    # These are the notes.
    CONVERTED = "converted from {unit}"
    PERCENTAGE = "taking it as a percentage"
    FRACTION = "taking it as a fraction"
    LOST_CARET = "taking the last number as a power of ten"
    CALCULATOR_E = "taking e^ as a power of ten"
    THOUSANDS_POINT = "taking the point as a thousands separator"
    DECIMAL_POINT = "taking the point as a decimal mark"
    THOUSANDS_COMMA = "taking the comma as a thousands separator"
    DECIMAL_COMMA = "taking the comma as a decimal mark"
    WITHOUT_FIRST = "{value}, without its first"
    WITHOUT_LAST = "{value}, without its last"
    WITHOUT_ENDS = "{value}, without its first and last"


class Unread(MessageKind):
    EMPTY = "There is no answer in it."
    NOT_FOUND = "No answer was found in it."
    TWO_ANSWERS = "It holds more than one answer. Give just one."
    TWO_VALUES = "It gives two different values, {one:brief} and {other:brief}. Give just one."
    PARTLY_UNDERSTOOD = "Only some of it was understood, and that is not the answer. Give just the result."
    TOO_MUCH_WORKING = "It holds too much working. Give just the result."
    NUMBER_TOO_LONG = "It is too long to be one number."
    NOT_A_NUMBER = "{text:brief} is not a number."
    TOO_LARGE = "Its value is too large."
    NOT_A_UNIT = "{unit:brief} after the number is not a unit. Give just one number."
    WRONG_UNIT = "The unit {unit:brief} cannot be converted to {wanted}."
    UNWANTED_UNIT = "The unit {unit:brief} does not fit: this answer has no unit."
    WRONG_CURRENCY = "Its currency is not {unit}."
    NO_NUMBERS = "There are no numbers in it."
    INFINITE_VALUE = "One of its values is infinite."
    WRONG_LENGTH = "It should hold {wanted} numbers, not {found}."
    TOO_MANY_VALUES = "It holds more than {most} values."
    BAD_FACTOR = "The factor outside its brackets is out of range."
    NOT_AN_INTERVAL = "Give the two ends, written like [a, b]."
    WRONG_SHAPE = "It should have {rows} rows of {columns} entries, with ; between the rows."
    BAD_FORMULA = "{fault:capital}."
    SIDES_DIFFER = "The two sides of an equals sign in it differ. Give just one formula."
    NO_FORMULAS = "There are no formulas in it."
    TOO_MANY_FORMULAS = "It holds more than {most} formulas."
    NO_OPTION = "It names no option."
    NOT_AN_OPTION = "{text:brief} is not one of the options. Type a letter from A to {last}."
    SEVERAL_OPTIONS = "{text:brief} could mean more than one option. Type a letter from A to {last}."
    CHOICE_TOO_LONG = "It is too long. Type just the letters."
    LETTERS_IN_OPTIONS = "The options' own texts have letters in them, so give just the letter in front of each."
    NO_SETS = "There are no sets in it."
    SET_WITHOUT_NUMBERS = "A set in it has no numbers."
    UNPAIRED_BRACKETS = "Its brackets do not pair up."
    NOT_A_MEMBER = "{text:brief} is not a {member}. Write sets of numbers, each in braces."
    NO_SUCH_MEMBER = "There is no {member} {number}: they are numbered 1 to {last}."
    NOT_STATES = "It should be {wanted} states, each 0 or 1."
    WRONG_STATE_COUNT = "It should hold {wanted} states, not {found}."
    OPEN_STATE = "Only the place of the component in question may be left open."
    VALUE_AT_POINT = "Its value at the point could not be read."


class BadFormula(MessageKind):
    """Why a text is not a formula. Authors read these after a colon, so they have no capital and no full stop."""

    EMPTY = "it is empty"
    TOO_LONG = "it is longer than {most} characters"
    TOO_DEEP = "it is nested more than {most} deep"
    TOO_MANY_POWERS = "it holds more than {most} powers and functions"
    SEVERAL_LINES = "it holds more than one line of numbers"
    ENDS_TOO_SOON = "it ends too soon"
    OUT_OF_PLACE = "'{text}' is out of place"
    UNKNOWN_SIGN = "{sign!r} has no meaning in a formula"
    UNKNOWN_WORD = "'{word}' is not a known symbol or function"
    OTHER_SYMBOL = "'{word}' is not a known symbol or function; use only {symbols:commas}"
    MISSING_OPERATOR = "an operator is missing before {text}"
    NEVER_OPENED = "a bracket is closed that was never opened"
    NEVER_CLOSED = "a bracket is opened and never closed"
    UNFINISHED_LATEX = "a LaTeX command lacks an argument or a closing brace"
    ARGUMENTS = ("{function} takes one argument", "{function} takes two arguments")
    NUMBER_TOO_LARGE = "a number in it is too large"
    POWER_TOO_LARGE = "a power or a factorial in it is too large"
    VALUE_TOO_LARGE = "its value is too large"
    DIVIDES_BY_ZERO = "it divides by zero"
    NOT_REAL = "its value is not a real number"
    NO_FINITE_VALUE = "it has no finite value for the {variable} in question"
    NOT_BOOLEAN = "{function} has no place in a structure function"
    NO_VALUE_ON_STATES = "it has no value on some state vectors"


class Doubt(MessageKind):
    """Why a text may not be what the group meant, so that a person must look. The record stores these."""

    TWO_ANSWERS = "There are two answers to this part: {one:quoted} and {other:quoted}."
    EXTRA_CELLS = "The row has more cells than the header, so this may be part of an answer, or another part's."
    MADE_A_DATE = "A spreadsheet seems to have turned this answer into a date or time, {text:quoted}."
    MADE_A_FORMULA = "A spreadsheet took this answer for a formula and has no value for it: {text:quoted}."
    NOT_SUBMITTED = "The attempt was never submitted."
    UNCLEAR_GAPS = "Moodle's summary of the gaps could not be taken apart."
    NOT_HANDED_IN = "This was typed in the web app, but never handed in."
    OUTDATED = "This answers the problem as it was before it was drawn again, with other data."
    LEFT_BLANK_LATER = "The submission that counts leaves this part blank. This answer is from another one ({source})."
    ONLY_WORKING = "Nothing is typed for this problem, but its working was uploaded."
    CHANGED_SINCE_READ = "The answer or the paper has changed since a marker read it as {text:quoted}."
    UNREAD_HANDWRITING = "The handwriting has yet to be read."


class Marked(MessageKind):
    NO_ANSWER = "No answer."
    NO_SUBMISSION = "No submission."
    WRONG = "That is not right."
    OVER_ONE = "A probability cannot be over 1."
    TO_MARK_BY_HAND = "To be marked by hand."
    BY_HAND = "Marked by hand."
    CONFIRMED = "Confirmed by hand."
    VOID = "This part does not count."
    WITHHELD = "That is not right for your paper, and follow-through credit is held for review."

    FOLLOWS = "It follows from {sources:and}."
    WORKED_FROM = "It was worked from {sources:and}."
    # These three are the sources.
    OWN_ANSWER = "your answer to {label}"
    FALLBACK = "the fallback for {label}"
    OWN_MISTAKE = "the mistake that cost you in {label}"
    FOLLOWS_FALLBACK = "It follows from the fallback value."
    FOLLOWS_SHORT_Z = "It follows from z at two decimals."
    KEEP_THREE_DECIMALS = "With no table to look it up in, keep three."
    EARLIER_MISTAKE = "In an earlier step: {feedback}"
    COSTS_ONCE = "This cost you in {label}, and costs only once."

    MISCOPIED = "Your answers fit {name} = {wrong}; the paper says {right}."
    MISCOPIED_ITEM = "Your answers fit {wrong} in the {name}; the paper says {right}."
    OMITTED_ITEM = "Your answers fit the {name} without {item}."
    WRONG_SIGN = "Your answers fit the wrong sign in a step: the {name}."
    WRONG_ENTRY = "Your answers fit {wrong}, a wrong entry of the table."
    WRONG_ROW = "Your answers fit row {row} of the χ² table."
    STEP_TOO_LARGE = "Your answers fit a step that is {factor} times too large, as from a wrong unit: the {name}."
    STEP_TOO_SMALL = "Your answers fit a step that is {factor} times too small, as from a wrong unit: the {name}."
    FOLLOWS_SLIP = "It follows from the slip in {label}."
    FOLLOWS_WRONG_VALUE = "It follows from the same wrong value as your answer in {label}."
    ALSO_ROUNDED = "It is also rounded to too few figures."

    PARTLY_RIGHT = "Some of that is right."
    ROUNDED = "It is rounded to too few figures."
    VALUES_RIGHT = ("{count} value is right.", "{count} values are right.")
    VALUES_ROUNDED = ("{count} value is rounded to too few figures.", "{count} values are rounded to too few figures.")
    VALUES_WRONG = ("{count} value is wrong or missing.", "{count} values are wrong or missing.")
    WRONG_CELLS = "Not right: {cells:semicolons}."
    LOW_RIGHT = "The low end is right."
    LOW_ROUNDED = "The low end is rounded to too few figures."
    LOW_WRONG = "The low end is wrong."
    HIGH_RIGHT = "The high end is right."
    HIGH_ROUNDED = "The high end is rounded to too few figures."
    HIGH_WRONG = "The high end is wrong."
    SOME_CHOICES = "Some of your choices are right, but not the whole set."
    FORMULA_ROUNDED = "The form is right, but a number in it is rounded to too few figures."
    ONE_FAULT = "It is right but for one sign or coefficient."
    SOME_FORMULAS = (
        "One of your formulas is right. The rest are wrong or missing.",
        "{count} of your formulas are right. The rest are wrong or missing.",
    )
    SOME_SETS = ("One of your sets is right.", "{count} of your sets are right.")
    WRONG_ITEMS = "Wrong: {items}."
    MISSING_SETS = ("One set is missing.", "{count} sets are missing.")
