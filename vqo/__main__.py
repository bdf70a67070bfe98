from vqo._cli import main

main()
