"""The engine's process starts here. The build puts the engine's source beside this file."""

if __name__ == "__main__":
    from slopegis.cli.jobs import main

    main()
