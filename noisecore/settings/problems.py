"""What pydantic finds wrong with a value, in words that can be translated."""

from pydantic_core import ErrorDetails

from noisecore.language import msg, msg_plural

# By pydantic's type of error. The values are named as in the error's context.
_PROBLEMS = {
    "string_type": msg("should be text in quotes"),
    "string_pattern_mismatch": msg("String should match pattern '{pattern}'"),
    "greater_than": msg("should be greater than {gt}"),
    "greater_than_equal": msg("should be greater than or equal to {ge}"),
    "less_than": msg("should be less than {lt}"),
    "less_than_equal": msg("should be less than or equal to {le}"),
    "finite_number": msg("should be a finite number"),
    "float_type": msg("should be a valid number"),
    "float_parsing": msg("should be a valid number, unable to parse string as a number"),
    "int_type": msg("should be a valid integer"),
    "int_parsing": msg("should be a valid integer, unable to parse string as an integer"),
    "int_from_float": msg("should be a valid integer, got a number with a fractional part"),
    "bool_type": msg("should be a valid boolean"),
    "bool_parsing": msg("should be a valid boolean, unable to interpret input"),
    "tuple_type": msg("should be a valid tuple"),
    "list_type": msg("should be a valid list"),
    "dict_type": msg("should be a valid dictionary"),
    "model_type": msg("should be a valid dictionary or instance of {class_name}"),
    "date_type": msg("should be a valid date"),
    "date_from_datetime_parsing": msg("should be a valid date or datetime, {error}"),
    "date_from_datetime_inexact": msg(
        "Datetimes provided to dates should have zero time - e.g. be exact dates"
    ),
    "datetime_type": msg("should be a valid datetime"),
    "datetime_from_date_parsing": msg("should be a valid datetime or date, {error}"),
    "time_type": msg("should be a valid time"),
    "time_parsing": msg("should be in a valid time format, {error}"),
}


def problem_of(detail: ErrorDetails) -> str:
    """A type of error that is not known here keeps pydantic's English."""
    context = detail.get("ctx", {})
    english = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
    match detail["type"]:
        case "value_error":
            return str(context.get("error", english))
        case "literal_error" | "enum":
            others, _, last = context["expected"].rpartition(" or ")
            if others:
                return msg("should be {others} or {last}", others=others, last=last)
            return msg("should be {choice}", choice=last)
        case "path_type":
            return msg("Input is not a valid path for {path_type}", path_type=english.partition(" for ")[2])
        case "string_too_short":
            return msg_plural(
                "String should have at least {count} character",
                "String should have at least {count} characters",
                context["min_length"],
            )
        case "string_too_long":
            return msg_plural(
                "String should have at most {count} character",
                "String should have at most {count} characters",
                context["max_length"],
            )
        case "too_short" if context["field_type"] == "Tuple":
            return msg_plural(
                "Tuple should have at least {count} item after validation, not {length}",
                "Tuple should have at least {count} items after validation, not {length}",
                context["min_length"],
                length=context["actual_length"],
            )
        case "too_long" if context["field_type"] == "Tuple" and context["actual_length"]:
            return msg_plural(
                "Tuple should have at most {count} item after validation, not {length}",
                "Tuple should have at most {count} items after validation, not {length}",
                context["max_length"],
                length=context["actual_length"],
            )
        case known if known in _PROBLEMS:
            # Pydantic writes a bound of 90.0 as 90.
            values = {
                name: int(value) if isinstance(value, float) and value.is_integer() else value
                for name, value in context.items()
            }
            return _PROBLEMS[known].filled(**values)
    return english
