"""The texts of the command line's help."""


def help_texts():
    return ()
