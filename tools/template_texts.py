"""The texts of the pages' templates."""


def template_texts():
    return ()
