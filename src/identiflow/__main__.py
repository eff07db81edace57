from identiflow.cli import main

raise SystemExit(main())
