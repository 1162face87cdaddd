javac -d classes sdk/java/src/main/java/tandem/*.java && jar cf tandem.jar -C classes .
tandem init java
tandem run java --set "federates.Oven.command=[env, java, -cp, $PWD/tandem.jar, Oven.java]" | says "$(digest java)"
