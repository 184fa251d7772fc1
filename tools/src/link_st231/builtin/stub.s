# Goes on to a target that a jump cannot reach. It keeps the link register, and destroys only $r62.
	.text
	mov $r63 = target ; mov $r62 = $r63 ;;
	goto $r63 ; mov $r63 = $r62 ;;
